#pragma once

#include <optional>
#include <utility>

#include "base/core/endpoint.hpp"
#include "base/core/time.hpp"

namespace crevisim::adapter {

/// An imagined BOOTP or DHCP server. Nothing is ever sent on the host's network.
struct BootpServer {
  IpAddress ip;
  std::optional<IpAddress> netmask;
  std::optional<IpAddress> gateway;
  Duration silent_for{};
};

/// An adapter's requests for an address: 20 of them, 2 s apart (GL-9084 manual, 2.5.1).
class Bootp {
 public:
  static constexpr Duration interval = 2s;
  static constexpr Duration patience = 20 * interval;

  [[nodiscard]] bool is_asking() const { return due_ != never; }
  [[nodiscard]] Time deadline() const { return due_; }

  void begin(Time now) { begun_ = due_ = now; }
  /// At its deadline; says whether it has been answered. `server` is null if there is none, or no cable to it.
  bool ask(const BootpServer* server) {
    const Duration waited = std::exchange(due_, never) - begun_;
    if (waited >= patience) return false;
    if (server != nullptr && waited >= server->silent_for) return true;
    due_ = begun_ + waited + interval;
    return false;
  }

 private:
  Time begun_;
  Time due_ = never;
};

}  // namespace crevisim::adapter
