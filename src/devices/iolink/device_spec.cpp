#include "devices/iolink/device_spec.hpp"

#include "base/core/text.hpp"

namespace crevisim::iolink {

std::optional<std::size_t> ProcessData::find(std::string_view name) const {
  const auto found = std::ranges::find_if(fields, [&](const Field& each) { return same_name(each.name, name); });
  return found == fields.end() ? std::nullopt : std::optional<std::size_t>(found - fields.begin());
}

std::vector<Parameter> standard_parameters(const DeviceSpec& device) {
  constexpr Format byte{.most = 0xFF};
  constexpr auto text = [](std::size_t size) { return Format{Format::Type::text, size}; };
  return {
      {"system_command", standard::system_command, 0, byte, {0}, false, true},
      {"access_locks", standard::access_locks, 0, {.size = 2, .most = 0x000F}, {0, 0}},
      {"vendor_name", standard::vendor_name, 0, text(64), bytes_of_text(device.vendor_name), true, false},
      {"product_name", standard::product_name, 0, text(64), bytes_of_text(device.product_name), true, false},
      {"serial_number", standard::serial_number, 0, text(longest_serial_number), {}, true, false},
      {"application_tag", standard::application_tag, 0, text(32), bytes_of_text("***")},
      {"device_status", standard::device_status, 0, byte, {0}, true, false},
  };
}

}  // namespace crevisim::iolink
