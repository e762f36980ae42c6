#pragma once

#include <optional>
#include <string>

#include "base/core/endpoint.hpp"

namespace crevisim::net {

struct Subnet {
  std::string interface;
  IpAddress broadcast;
};

/// The one that this IPv4 address of the machine's lies in. Nothing on Windows, where a socket that is bound to
/// the address hears the subnet's broadcasts by itself.
std::optional<Subnet> subnet_of(const IpAddress& address);
/// The machine's first IPv4 address that is not loopback, or else 127.0.0.1.
IpAddress main_address();

}  // namespace crevisim::net
