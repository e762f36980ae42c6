#include "rig/fault/spec.hpp"

namespace crevisim::fault {

Transports meaningful_transports(Kind kind, Field field) {
  using enum Transport;
  if (kind == Kind::close || kind == Kind::reset || kind == Kind::refuse) return connected_transports;
  if (kind == Kind::split || kind == Kind::merge) return {tcp, rtu, ascii, rtu_over_tcp, tcp_gateway};
  if (kind == Kind::corrupt && field <= Field::length) return {tcp, udp, tcp_gateway};
  if (kind == Kind::corrupt && field == Field::checksum) return {rtu, ascii, rtu_over_tcp};
  const bool on_any_bus = kind == Kind::delay || kind == Kind::drop || kind == Kind::drop_reply;
  return on_any_bus ? all_transports : modbus_transports;
}

}  // namespace crevisim::fault
