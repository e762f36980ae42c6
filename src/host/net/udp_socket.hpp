#pragma once

#include <memory>
#include <string_view>

#include "host/net/loop.hpp"

namespace crevisim::net {

struct UdpOptions {
  bool shared = false;  ///< Others may have the port too.
  bool may_broadcast = false;
  std::string interface;  ///< If not empty, the only one that it hears.
};

class UdpSocket : Pinned {
 public:
  using Receive = std::function<void(ByteView datagram, const Endpoint& peer)>;

  /// Throws an Error if the port cannot be had; `option` is how a user chooses another.
  UdpSocket(Loop& loop, const Endpoint& endpoint, std::string_view option, Receive receive,
            const UdpOptions& options = {});
  ~UdpSocket();

  [[nodiscard]] Endpoint endpoint() const;
  /// A datagram that the kernel has no room for is lost, as on a network.
  void send(ByteView datagram, const Endpoint& peer);
  /// These two matter for a socket that is bound to every address.
  void send_from(const IpAddress& local, ByteView datagram, const Endpoint& peer);
  [[nodiscard]] IpAddress address_asked_by(const Endpoint& peer) const;

 private:
  class Socket;
  std::shared_ptr<Socket> socket_;
};

}  // namespace crevisim::net
