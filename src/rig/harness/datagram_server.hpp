#pragma once

#include <functional>
#include <list>

#include "rig/harness/session.hpp"

namespace crevisim::harness {

/// Modbus/UDP for one device. A peer has a session to itself only while replies wait for it, so that they keep
/// their order and hold up nobody else.
class DatagramServer : Pinned {
 public:
  /// Past this many peers with replies waiting, datagrams from others are lost.
  static constexpr std::size_t most_waiting_peers = 64;

  using SendTo = std::function<void(ByteView datagram, const Endpoint& peer)>;

  DatagramServer(Harness& harness, const Endpoint& local, SendTo send_to)
      : harness_(harness), local_(local), send_to_(std::move(send_to)) {}

  void receive(ByteView datagram, const Endpoint& peer);

 private:
  class Correspondent final : private Wire {
   public:
    explicit Correspondent(DatagramServer& server)
        : server_(server), session_({&server.harness_}, Transport::udp, *this) {}

    [[nodiscard]] Session& session() { return session_; }

   private:
    void send(ByteView bytes) override { server_.send_to_(bytes, session_.client().peer); }
    [[nodiscard]] Endpoint local() const override { return server_.local_; }

    DatagramServer& server_;
    Session session_;
  };

  Session* session_for(const Endpoint& peer);

  Harness& harness_;
  Endpoint local_;
  SendTo send_to_;
  std::list<Correspondent> correspondents_;
};

}  // namespace crevisim::harness
