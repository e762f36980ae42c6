#pragma once

#include <functional>
#include <string>

#include "faces/control/guard.hpp"
#include "faces/control/signal_history.hpp"
#include "host/http/server.hpp"
#include "host/simulator/simulator.hpp"

namespace crevisim::control {

/// The HTTP API of a simulator, which must outlive it.
class Api : Pinned {
 public:
  /// Throws an Error if the port cannot be had. `token` may be empty.
  Api(simulator::Simulator& simulator, const Endpoint& endpoint, std::string token);

  [[nodiscard]] Endpoint endpoint() const { return server_.endpoint(); }
  /// Empty if none is needed.
  [[nodiscard]] const std::string& token() const { return guard_.token(); }
  /// For a client on this machine, with no path.
  [[nodiscard]] std::string url() const;

  /// Whether anyone has read or driven a device through it.
  [[nodiscard]] bool has_reached_a_device() const { return has_reached_a_device_; }
  /// `action` runs when a rack has taken up a new definition, before the client has its answer.
  void on_redefinition(std::function<void()> action) { redefined_ = std::move(action); }

 private:
  void handle(const http::Request& request, const http::Responder& responder);

  simulator::Simulator& simulator_;
  Guard guard_;
  std::size_t open_streams_ = 0;
  std::vector<std::weak_ptr<void>> inquiries_;
  SignalHistory history_;
  bool has_reached_a_device_ = false;
  std::function<void()> redefined_ = [] {};
  http::Server server_;
};

}  // namespace crevisim::control
