#pragma once

#include "base/core/bytes.hpp"

namespace crevisim::modbus {

inline constexpr std::uint16_t crc_start = 0xFFFF;

/// The RTU checksum, sent low byte first. Over a whole frame with its checksum it is 0.
std::uint16_t crc16(ByteView bytes, std::uint16_t crc = crc_start);
/// The ASCII checksum. Over a whole frame with its checksum it is 0.
std::uint8_t lrc(ByteView bytes);

}  // namespace crevisim::modbus
