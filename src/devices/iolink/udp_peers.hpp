#pragma once

#include <map>

#include "base/core/endpoint.hpp"
#include "base/core/time.hpp"

namespace crevisim::iolink {

/// Those that one UDP port serves at the same time (GD-ILM16 manual, 1-3).
class UdpPeers {
 public:
  /// Assumed: the manual does not say when a peer has gone.
  static constexpr Duration gone_after = 10s;

  bool admit(const Endpoint& peer, std::size_t most, Time now) {
    if (!last_heard_.contains(peer)) {
      std::erase_if(last_heard_, [&](const auto& each) { return each.second + gone_after <= now; });
      if (last_heard_.size() >= most) return false;
    }
    last_heard_[peer] = now;
    return true;
  }

 private:
  std::map<Endpoint, Time> last_heard_;
};

}  // namespace crevisim::iolink
