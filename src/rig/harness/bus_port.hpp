#pragma once

#include <list>
#include <map>

#include "devices/device/native_bus.hpp"
#include "rig/harness/harness.hpp"

namespace crevisim::harness {

/// Puts a device's native bus behind its cable and its faults, and shows the traffic to the observers.
class BusPort final : private BusOutlet {
 public:
  /// Behind a delay. Further ones are lost.
  static constexpr std::size_t most_waiting_messages = 1024;

  using MakeBus = std::function<std::unique_ptr<NativeBus>(BusOutlet& outlet)>;
  using SendDatagram = std::function<void(const BusRoute& route, ByteView datagram)>;

  BusPort(Harness& harness, Transport transport, const MakeBus& make_bus, SendDatagram send_datagram);
  /// The receivers from accept() have gone by then.
  ~BusPort() override;

  void receive(const BusRoute& route, ByteView message);
  std::unique_ptr<Receiver> accept(Wire& wire);
  /// For the device that has taken the last one's place in the harness.
  void replace(const MakeBus& make_bus);

  // Called by the harness.
  void react(Effects effects);
  [[nodiscard]] std::vector<Client> connected_clients() const;
  void forget() { bus_->forget(); }

 private:
  class Stream;

  struct Waiting {
    Time due;
    BusRoute route;
    Bytes message;
  };

  void send(const BusRoute& route, ByteView message) override;
  void hang_up(std::uint64_t stream, std::string_view why) override { end(stream, ConnectionEvent::closed, why); }
  void notice(Severity severity, std::string_view text) override { harness_.notice(severity, text); }

  [[nodiscard]] Client client_of(const BusRoute& route) const;
  [[nodiscard]] bool reachable() const { return harness_.device().presence().on_network; }
  void transmit(const BusRoute& route, ByteView message);
  void announce(const BusRoute& route, ConnectionEvent event, std::string_view why);
  void end(std::uint64_t stream, ConnectionEvent event, std::string_view why);
  void advance();
  void settle();

  Harness& harness_;
  Transport transport_;
  SendDatagram send_datagram_;
  std::uint64_t datagram_client_;
  std::map<std::uint64_t, Stream*> streams_;  ///< The open ones.
  std::list<Waiting> waiting_;                ///< By their time.
  fault::Kinds fired_;                        ///< Since the present message arrived.
  Timer timer_;
  std::unique_ptr<NativeBus> bus_;
};

}  // namespace crevisim::harness
