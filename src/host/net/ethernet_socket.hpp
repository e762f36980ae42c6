#pragma once

#include <functional>
#include <memory>
#include <string>

#include "host/net/loop.hpp"

namespace crevisim::net {

/// Whole Ethernet frames of one EtherType. An interface that is down or has gone away is waited for.
class EthernetSocket : Pinned {
 public:
  using Receive = std::function<void(ByteView frame)>;

  /// Throws an Error if the interface cannot be had.
  EthernetSocket(Loop& loop, const std::string& interface, std::uint16_t ether_type, Receive receive,
                 Complain complain);
  ~EthernetSocket();

  /// A frame that the kernel has no room for is lost, as on a network.
  void send(ByteView frame);

 private:
  class Socket;
  std::shared_ptr<Socket> socket_;
};

}  // namespace crevisim::net
