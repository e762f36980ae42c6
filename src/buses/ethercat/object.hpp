#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "base/core/bytes.hpp"

namespace crevisim::ethercat {

enum class DataType : std::uint8_t { unsigned8 = 5, unsigned16 = 6, unsigned32 = 7, text = 9 };

/// Why an SDO transfer fails.
enum class Abort : std::uint32_t {
  none = 0,
  toggle = 0x05030000,
  command = 0x05040001,
  unsupported_access = 0x06010000,
  read_only = 0x06010002,
  no_object = 0x06020000,
  too_long = 0x06070012,
  too_short = 0x06070013,
  no_subindex = 0x06090011,
  out_of_range = 0x06090030,
  not_stored = 0x08000020,
};

/// As SDO information gives them.
namespace access {
inline constexpr std::uint16_t read = 0x0007;
inline constexpr std::uint16_t write = 0x0038;
inline constexpr std::uint16_t output_pdo = 0x0040;
inline constexpr std::uint16_t input_pdo = 0x0080;
}  // namespace access

struct Entry {
  std::string name;
  DataType type = DataType::unsigned8;
  Bytes value;
  std::uint16_t access = access::read;
};

/// An object of the dictionary, with its present values.
struct Object {
  enum class Code : std::uint8_t { variable = 7, array = 8, record = 9 };

  std::string name;
  Code code = Code::variable;
  std::vector<Entry> entries;  ///< By subindex. But for a variable, the first counts the others.
};

}  // namespace crevisim::ethercat
