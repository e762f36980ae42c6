#pragma once

#include <memory>
#include <string_view>

#include "host/net/loop.hpp"

namespace crevisim::net {

/// Listens on a TCP port. Its destruction ends its connections.
class TcpServer : Pinned {
 public:
  /// Throws an Error if the port cannot be had; `option` is how a user chooses another.
  TcpServer(Loop& loop, const Endpoint& endpoint, std::string_view option, Accept accept, Complain complain);
  ~TcpServer();

  [[nodiscard]] Endpoint endpoint() const;
  /// While it is deaf, attempts to connect go unanswered.
  void set_deaf(bool deaf);

 private:
  class Listener;
  std::shared_ptr<Listener> listener_;
};

}  // namespace crevisim::net
