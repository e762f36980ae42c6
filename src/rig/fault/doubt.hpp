#pragma once

#include "rig/fault/match.hpp"

namespace crevisim::fault {

/// Why no request that a device carries out can meet a match.
struct Doubt {
  std::string why;
  /// It cannot have been meant. Otherwise a client may still send such a request, and get an exception.
  bool certain = true;
};

/// With `only_writes`, reads do not count.
std::optional<Doubt> doubt_about(const Match& match, const Device& device, bool only_writes = false);
/// "udp, and rack serves only tcp", unless one of the `wanted` is served.
std::optional<std::string> unserved(Transports wanted, Transports served, std::string_view device);

}  // namespace crevisim::fault
