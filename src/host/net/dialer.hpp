#pragma once

#include <memory>
#include <string>
#include <vector>

#include "host/net/loop.hpp"

namespace crevisim::net {

/// The way to a host by name or address. It answers later, never inside open(). A name is looked up once, and again
/// only when none of its addresses has served.
class Dialer final : public Way {
 public:
  enum class Protocol : std::uint8_t { tcp, udp };

  /// Over UDP, each send is one datagram and each datagram from that host one receive. Each address gets `patience`
  /// to take a connection, and the name server all the time that the system gives it.
  Dialer(Loop& loop, Protocol protocol, std::string host, std::uint16_t port, Duration patience);
  ~Dialer() override { Dialer::close(); }

  void open(Accept accept, Complain complain) override;
  void close() override;
  [[nodiscard]] std::size_t addresses() const override { return std::max<std::size_t>(addresses_.size(), 1); }
  void move_on() override;

 private:
  class Attempt;

  Loop& loop_;
  Protocol protocol_;
  std::string host_;
  std::uint16_t port_;
  Duration patience_;
  std::vector<Endpoint> addresses_;
  std::size_t current_ = 0;
  Time looked_up_ = never;  ///< Stays so for a host that is an address.
  bool stale_ = true;
  std::shared_ptr<Attempt> attempt_;
  Timer timeout_;
};

}  // namespace crevisim::net
