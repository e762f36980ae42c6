// The variables that IO-Link itself defines, to which an IODD only refers.
#include "devices/iolink/device_spec.hpp"
#include "files/iodd/parameters.hpp"

namespace crevisim::iodd {
namespace {

struct StandardVariable {
  std::string_view id;
  std::string_view name;
  std::uint16_t index = 0;
  Item::Type type = Item::Type::text;
  std::size_t bytes = 64;
  std::string_view access = "ro";
  std::size_t bytes_of_a_step = 1;  ///< Of its fixedLengthRestriction.
};

constexpr auto standard_variables = std::to_array<StandardVariable>({
    {"V_VendorText", "vendor_text", 17},
    {"V_ProductID", "product_id", 19},
    {"V_ProductText", "product_text", 20},
    {"V_HardwareRevision", "hardware_revision", 22},
    {"V_FirmwareRevision", "firmware_revision", 23},
    {"V_ApplicationSpecificTag", "application_tag", 24, Item::Type::text, 32, "rw"},
    {"V_ApplicationSpecificName", "application_tag", 24, Item::Type::text, 64, "rw"},
    {"V_ErrorCount", "error_count", 32, Item::Type::natural, 2},
    {"V_LastEvent", "last_event", 33, Item::Type::octets, 3},
    {"V_DetailedDeviceStatus", "detailed_device_status", 37, Item::Type::octets, 192, "ro", 3},
    {"V_OffsetTime", "offset_time", 48, Item::Type::natural, 1, "rw"},
});

/// Every device here has these.
constexpr auto built_in_variables = std::to_array<std::string_view>(
    {"V_DeviceAccessLocks", "V_VendorName", "V_ProductName", "V_SerialNumber", "V_DeviceStatus"});

}  // namespace

void Parameters::add_standard(Node reference) {
  const std::string id = reference.attribute("id").value();
  standard_texts_[id] = reference.attribute("defaultValue").value();
  if (id == "V_SystemCommand") return add_commands(reference);
  if (find_name(id, built_in_variables)) return;
  const auto* const known = std::ranges::find(standard_variables, id, &StandardVariable::id);
  if (known == standard_variables.end())
    return document_->warn("no ISDU reaches these standard variables", one_line(id, 64));
  const std::size_t restricted =
      std::size_t{reference.attribute("fixedLengthRestriction").as_uint()} * known->bytes_of_a_step;
  const bool is_shorter = known->type != Item::Type::natural && restricted > 0 && restricted < known->bytes;
  const Item item{.type = known->type, .bits = 8 * (is_shorter ? restricted : known->bytes)};
  add_variable({id, std::string(known->name), known->index, std::string(known->access), reference},
               {.bits = item.bits, .items = {item}});
}

void Parameters::add_commands(Node reference) {
  for (const Node each : reference) {
    const auto end = [&](const char* name) {
      return parse_integer(each.attribute(each.attribute(name).empty() ? "value" : name).value());
    };
    const std::int64_t last = std::min<std::int64_t>(end("upperValue").value_or(-1), UINT8_MAX);
    for (std::int64_t command = std::max<std::int64_t>(end("lowerValue").value_or(0), 0); command <= last; ++command) {
      const bool is_reset = command >= iolink::standard::reset_application && command <= iolink::standard::back_to_box;
      if (commands_.insert(command).second && !is_reset)
        document_->warn("these system commands are accepted and do nothing", formatted("0x{:02X}", command));
    }
  }
}

std::string Parameters::standard_text(std::string_view id) const {
  const auto found = standard_texts_.find(id);
  return found == standard_texts_.end() ? "" : found->second;
}

}  // namespace crevisim::iodd
