#include "devices/iolink/verification.hpp"

#include <numeric>

#include "base/core/octets.hpp"

namespace crevisim::iolink {
namespace {

/// In the order of their bits in M::registered_by_hand.
constexpr std::array registered_parts{M::device_id, M::registered_vendor_and_revision, M::registered_name_sum,
                                      M::registered_serial_number};

}  // namespace

std::uint16_t name_sum(ByteView name) { return low_word(std::accumulate(name.begin(), name.end(), 0U)); }

Values registration_of(const LinkDevice& device, std::size_t port, std::int64_t given) {
  const DeviceSpec& spec = device.spec();
  const ByteView serial_number = device.value(standard::serial_number);
  Values values{{{M::device_id, port}, find_setting(M::device_id)->format.encode(spec.device_id)},
                {{M::registered_vendor_and_revision, port}, Writer().u16(spec.vendor_id).u8(spec.revision).done()},
                {{M::registered_name_sum, port}, Writer().u16(name_sum(device.value(standard::product_name))).done()},
                {{M::registered_serial_number, port}, {serial_number.begin(), serial_number.end()}}};
  for (std::size_t part = 0; part < registered_parts.size(); ++part) {
    if ((given >> part & 1) != 0) values.erase({registered_parts[part], port});
  }
  return values;
}

void mark_as_given(Values& changes, std::int64_t given, std::size_t port) {
  Bytes marks{low_byte(given)};
  for (std::size_t part = 0; part < registered_parts.size(); ++part) {
    const auto change = changes.find({registered_parts[part], port});
    if (change != changes.end()) put_bit(marks, part, std::ranges::any_of(change->second, std::identity()));
  }
  changes[{M::registered_by_hand, port}] = marks;
}

ErrorCode verify(const LinkDevice& device, std::size_t port, const Store& store) {
  enum class Depth : std::uint8_t { none, type, serial_number, model_name };
  const auto depth = static_cast<Depth>(store.number(M::verification, port));
  if (depth == Depth::none) return ErrorCode::none;
  const std::int64_t registered = store.number(M::registered_vendor_and_revision, port);
  const Values actual = registration_of(device, port);
  const auto differs = [&](M setting) { return store.value(setting, port) != actual.at({setting, port}); };
  if (registered >> 16 == 0) return ErrorCode::no_registered_revision;
  if (low_word(registered) != device.spec().vendor_id || differs(M::device_id)) return ErrorCode::wrong_type;
  if (registered >> 16 != device.spec().revision) return ErrorCode::wrong_revision;
  if (depth == Depth::serial_number && differs(M::registered_serial_number)) return ErrorCode::wrong_serial_number;
  if (depth == Depth::model_name && differs(M::registered_name_sum)) return ErrorCode::wrong_model_name;
  return ErrorCode::none;
}

}  // namespace crevisim::iolink
