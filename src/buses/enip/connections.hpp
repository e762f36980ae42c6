#pragma once

#include <list>
#include <memory>

#include "buses/enip/forward_open.hpp"
#include "devices/device/native_bus.hpp"

namespace crevisim::enip {

inline constexpr std::uint16_t encapsulation_port = 44818;
inline constexpr std::uint16_t io_port = 2222;

inline Reply firmware_has_failed() { return {Status::device_state_conflict, "the adapter has a firmware fault"}; }

/// Whom a request came from.
struct Originator {
  BusRoute route;
  std::uint16_t io_port = enip::io_port;
};

/// The connection manager: class 1 I/O, and the bookkeeping of class 3.
class Connections {
 public:
  /// Of each class. Assumed.
  static constexpr std::size_t most_connections = 16;

  /// A stream of inputs, which multicast connections share.
  struct Producer {
    BusRoute route;
    Duration interval{};
    Time due;
    std::uint32_t sequence = 0;
    std::uint16_t count = 0;
    Bytes last;
  };

  struct Connection {
    ForwardOpen open;
    BusRoute origin;
    Time expires;
    std::shared_ptr<Producer> producer;
    std::optional<std::uint32_t> last_sequence;
    Bytes last_reply;  ///< Class 3: for a request that is repeated.

    [[nodiscard]] bool multicasts() const { return open.to_originator.type == ForwardOpen::Way::Type::multicast; }
  };

  Connections(station::Station station, BusOutlet& outlet) : station_(station), outlet_(&outlet) {}

  /// `opened` is set on success.
  Reply open(const Request& request, const Originator& originator, Time now, const Connection*& opened);
  Reply close(const Request& request, Time now);
  /// A class 1 packet.
  BusOutcome consume(const BusRoute& route, ByteView packet, Time now);
  /// The class 3 connection with this id on this stream, which is thereby kept alive; or null.
  Connection* use(std::uint32_t id, std::uint64_t stream, Time now);

  void stream_ended(std::uint64_t stream);
  void restart();
  [[nodiscard]] Time next_deadline() const;
  void advance(Time now);

  [[nodiscard]] bool has(Role role) const;
  [[nodiscard]] station::FieldbusState state() const;
  /// Whether outputs clear when their owner goes idle or closes. If not, they hold.
  [[nodiscard]] bool& resets_outputs_on_stop() { return resets_outputs_on_stop_; }

 private:
  [[nodiscard]] std::optional<Reply> conflict(const ForwardOpen& open) const;
  [[nodiscard]] const Connection* multicaster() const;
  void warn_if_smaller(const ForwardOpen& open);
  void produce(Connection& connection, Time now);
  void stop(Time now);
  void tidy_up();

  station::Station station_;
  BusOutlet* outlet_;
  std::list<Connection> connections_;
  std::uint16_t last_id_ = 0;
  bool owner_runs_ = false;
  bool timed_out_ = false;
  bool resets_outputs_on_stop_ = false;
};

}  // namespace crevisim::enip
