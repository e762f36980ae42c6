#pragma once

#include <optional>
#include <string>

#include "base/core/endpoint.hpp"

namespace crevisim::net {

struct Subnet {
  std::string interface;
  IpAddress broadcast;
};

/// The one that this IPv4 address of the machine's lies in.
std::optional<Subnet> subnet_of(const IpAddress& address);

}  // namespace crevisim::net
