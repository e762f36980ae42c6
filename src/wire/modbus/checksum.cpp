#include "wire/modbus/checksum.hpp"

#include <numeric>

namespace crevisim::modbus {
namespace {

constexpr auto crc_table = [] {
  std::array<std::uint16_t, 256> table{};
  for (unsigned byte = 0; byte < table.size(); ++byte) {
    unsigned crc = byte;
    for (int bit = 0; bit < 8; ++bit) crc = (crc & 1) != 0 ? crc >> 1 ^ 0xA001 : crc >> 1;
    table[byte] = low_word(crc);
  }
  return table;
}();

}  // namespace

std::uint16_t crc16(ByteView bytes, std::uint16_t crc) {
  for (const std::uint8_t byte : bytes) crc = crc_table[low_byte(crc) ^ byte] ^ high_byte(crc);
  return crc;
}

std::uint8_t lrc(ByteView bytes) { return low_byte(0U - std::accumulate(bytes.begin(), bytes.end(), 0U)); }

}  // namespace crevisim::modbus
