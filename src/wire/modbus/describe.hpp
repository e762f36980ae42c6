#pragma once

#include <string>

#include "wire/modbus/protocol.hpp"

namespace crevisim::modbus {

/// "FC3 read holding registers 0x0800 x2"
std::string describe_request(ByteView pdu);
/// "1122 3344", "ok" or "exception 02 (illegal data address)"
std::string describe_reply(ByteView request, ByteView reply);
std::string describe(Exception code);

}  // namespace crevisim::modbus
