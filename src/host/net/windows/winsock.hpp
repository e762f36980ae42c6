#pragma once

#include "host/net/loop_core.hpp"

namespace crevisim::net {

inline void set_flag(NativeSocket socket, int level, int option, bool on) {
  const DWORD value = on ? 1 : 0;
  ::setsockopt(socket, level, option, reinterpret_cast<const char*>(&value), sizeof value);
}

/// For a broadcast that has come in by this interface, the machine's own address there. Otherwise `destination`.
IpAddress own_address_for(const IpAddress& destination, std::uint32_t interface_index);

}  // namespace crevisim::net
