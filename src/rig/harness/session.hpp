#pragma once

#include <list>
#include <memory>
#include <vector>

#include "rig/harness/harness.hpp"
#include "rig/harness/outbox.hpp"

namespace crevisim::harness {

/// One Modbus client on one wire: cuts its bytes into requests, leads each past the faults to its device,
/// and sends the replies back in order.
class Session final : public Receiver, private Asker {
 public:
  /// With this many replies waiting, a connection is no longer read, and other transports lose requests.
  static constexpr std::size_t most_waiting_replies = 256;
  /// Clients that have stopped sending and may still wait for replies. One more ends the oldest.
  static constexpr std::size_t most_finishing_connections = 64;
  /// A gateway or a serial device server holds the connections, so the device's own limit does not apply.
  static constexpr std::size_t most_serial_server_connections = 16;

  /// Several `stations` may share a serial line or a gateway. A connection that the device does not take is ended at
  /// once.
  Session(std::vector<Harness*> stations, Transport transport, Wire& wire, bool scripted = false);
  ~Session() override;

  void receive(ByteView bytes) override;
  bool outlasts_input() override;

  [[nodiscard]] const Client& client() const { return client_; }
  /// It counts as one of the device's connections.
  [[nodiscard]] bool is_open() const { return state_ == State::open; }
  [[nodiscard]] bool has_replies_waiting() const { return !outbox_.empty(); }
  /// For UDP, where an idle session goes on to serve the next peer.
  void turn_to(const Endpoint& peer) { client_.peer = peer; }
  /// For a serial client whose line settings are known to be wrong.
  void set_garbled(bool garbled) { garbled_ = garbled; }

  void reach(SerialPort port) { port_ = port; }
  /// For serial frames on a socket: if the first byte is a colon, they are ASCII.
  void allow_ascii() { may_be_ascii_ = true; }

  // Called by a harness.
  void react(Harness& harness, Effects effects);
  void stop_merging(const Harness& harness) { outbox_.stop_merging(harness); }

 private:
  enum class State : std::uint8_t { arriving, open, finishing, ended };

  /// A request that its device will answer later.
  struct Awaited {
    std::uint64_t ticket = 0;
    Harness* harness = nullptr;
    modbus::Header header;
    modbus::Pdu request;
    fault::Verdict verdict;
  };

  [[nodiscard]] Harness& first_station() const { return *stations_.front(); }
  void admit();
  bool make_room();
  void end(ConnectionEvent event, std::string_view why, bool after_replies = false);
  void announce(ConnectionEvent event, std::string_view why);
  void watch_idleness();

  void take_frames(ByteView bytes);
  /// It may take further frames from the front of `rest`.
  void route(const modbus::Frame& frame, ByteView& rest);
  void route_serial(const modbus::Frame& frame);
  void route_through_gateway(const modbus::Frame& frame);
  /// Returns whether any of them was addressed.
  bool pass_to_stations(const modbus::Frame& frame);
  void answer_for_the_gateway(const modbus::Frame& frame);
  void reject(const modbus::Frame& frame, bool disguised);
  /// Nothing stands between this client and the device.
  [[nodiscard]] bool is_clear(const Harness& harness) const;
  /// The ordinary way of Modbus/TCP: serves `frame`, and those of `rest` up to the first that is out of the ordinary.
  /// Returns what it has left.
  ByteView serve_in_a_row(Harness& harness, ByteView frame, ByteView rest);
  /// The caller settles the harness afterwards.
  void serve(Harness& harness, const modbus::Frame& frame, bool broadcast);
  /// What the faults do to a request. Returns false if it does not reach the device, which has been reported.
  bool judge(Harness& harness, const modbus::Frame& frame, bool broadcast, fault::Verdict& verdict);
  void queue_reply(Harness& harness, const modbus::Frame& frame, const fault::Verdict& verdict, const Answer& answer,
                   std::uint64_t ticket);
  void answered(std::uint64_t ticket, ByteView reply, std::string_view why) override;
  [[nodiscard]] Heed heed() override { return wire_.heed(); }
  void report(Harness& harness, const Exchange& exchange);
  void transmit(Harness& harness, ByteView bytes);
  void discard_replies(Harness& harness);
  void outbox_moved();

  std::vector<Harness*> stations_;
  Wire& wire_;
  Stage& stage_;
  Client client_;
  std::unique_ptr<modbus::Framer> framer_;
  Outbox outbox_;
  std::list<Awaited> awaited_;
  std::uint64_t last_ticket_ = 0;
  Time last_request_;
  Timer idle_timer_;
  Timer silence_timer_;
  State state_ = State::arriving;
  SerialPort port_ = SerialPort::serial;
  bool garbled_ = false;
  bool may_be_ascii_ = false;
  bool input_over_ = false;
};

}  // namespace crevisim::harness
