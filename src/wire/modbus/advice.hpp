#pragma once

#include <functional>

#include "wire/modbus/server.hpp"

namespace crevisim::modbus {

/// What an HMI calls address 0 of each table.
inline constexpr std::array<std::int64_t, 4> first_modicon_numbers{1, 10001, 40001, 30001};

struct Reach {
  Table table = Table::holding_registers;
  Range range;
  bool writes = false;
};

/// For a request whose address is wrong: the likeliest slip, as a clause that starts with "; ", or nothing.
/// A slip is only named if the address that was meant `exists`.
std::string address_advice(ByteView pdu, const std::function<bool(const Reach&)>& exists);

}  // namespace crevisim::modbus
