#include "devices/iolink/value.hpp"

namespace crevisim::iolink {

Bytes Format::encode(std::int64_t number) const {
  Bytes value(size);
  put_little_endian(value, static_cast<std::uint64_t>(number));
  return value;
}

std::int64_t Format::decode(ByteView value) const {
  const std::int64_t number = little_endian(value);
  const bool negative = least < 0 && !value.empty() && value.back() >= 0x80;
  return negative ? number - (std::int64_t{1} << 8 * value.size()) : number;
}

Bytes Format::trimmed(ByteView value) const {
  return {value.begin(), type == Type::text ? std::ranges::find(value, 0) : value.end()};
}

ErrorCode Format::check(ByteView value) const {
  if (value.size() > size) return ErrorCode::too_long;
  if (type != Type::number) return ErrorCode::none;
  if (value.size() < size) return ErrorCode::too_short;
  return decode(value) < least || decode(value) > most ? ErrorCode::out_of_range : ErrorCode::none;
}

}  // namespace crevisim::iolink
