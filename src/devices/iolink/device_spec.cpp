#include "devices/iolink/device_spec.hpp"

#include <bit>
#include <charconv>
#include <cmath>

#include "base/core/format.hpp"
#include "base/core/text.hpp"

namespace crevisim::iolink {
namespace {

/// The shortest decimal number for a float, so that 23.7 reads back as 23.7.
double number_of_float(std::uint32_t bits) {
  const std::string text = formatted("{}", std::bit_cast<float>(bits));
  double number = 0;
  std::from_chars(text.data(), text.data() + text.size(), number);
  return number;
}

std::uint32_t bits_of_float(double number) { return std::bit_cast<std::uint32_t>(static_cast<float>(number)); }

}  // namespace

std::int64_t Field::bits_for(double number) const {
  number = std::clamp(number, raw.low, raw.high);
  return is_float() ? bits_of_float(number) : std::llround(number);
}

double Field::number_in(std::int64_t value) const {
  return is_float() ? number_of_float(static_cast<std::uint32_t>(value)) : static_cast<double>(value);
}

double Parameter::number_in(ByteView value) const {
  if (kind == Kind::real) return number_of_float(little_endian(value));
  const std::int64_t number = format.decode(value);
  return kind == Kind::boolean && number != 0 ? 1 : static_cast<double>(number);
}

/// IO-Link's true is 0xFF.
Bytes Parameter::bytes_for(double number) const {
  if (kind == Kind::boolean) return {low_byte(number != 0 ? 0xFF : 0)};
  return format.encode(kind == Kind::real ? bits_of_float(number) : std::llround(number));
}

ErrorCode Parameter::check(ByteView value) const {
  if (const ErrorCode error = format.check(value); error != ErrorCode::none) return error;
  if (kind != Kind::plain && value.size() < format.size) return ErrorCode::too_short;
  // Some vendors' defaults lie outside their own ranges.
  if (allowed.empty() || std::ranges::equal(value, factory)) return ErrorCode::none;
  const double number = number_in(value);
  const auto rounded = [&](double end) { return kind == Kind::real ? number_of_float(bits_of_float(end)) : end; };
  const auto holds = [&](const LevelRange& range) {
    return number >= rounded(range.low) && number <= rounded(range.high);
  };
  return std::ranges::any_of(allowed, holds) ? ErrorCode::none : ErrorCode::out_of_range;
}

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
