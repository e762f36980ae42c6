#pragma once

#include "buses/cclink/slmp.hpp"

namespace crevisim::cclink {

inline constexpr std::uint16_t cyclic_port = 61450;

/// A slave of CC-Link IE Field Basic. docs/devices/cclink.md has its rules.
class Slave final : public NativeBus {
 public:
  /// Throws an Error if the rack does not fit its stations.
  Slave(station::Station station, BusOutlet& outlet);

  BusOutcome receive(const BusRoute& route, ByteView message, Time now) override;
  void restart() override;
  [[nodiscard]] Time next_deadline() const override;
  void advance(Time now) override;

 private:
  struct Master {
    std::uint32_t id = 0;
    std::uint8_t group = 0;
    std::size_t station = 0;
    std::uint16_t parameters = 0;
    Duration patience{};
    bool lists_slave = true;  ///< In its latest request to this group.
  };

  /// One request, with where it came from.
  struct Visit {
    const BusRoute& route;
    const CyclicRequest& request;
    std::optional<CyclicRequest::Seat> seat;
    Time now;
  };

  BusOutcome serve(const Visit& visit);
  BusOutcome leave(const Visit& visit);
  BusOutcome look_up(const Visit& visit);
  BusOutcome exchange(const Visit& visit, const Master& master);
  void respond(const Visit& visit, EndCode end_code, bool with_inputs = false);
  BusOutcome complain(station::FieldbusState error, Time now, std::string why);
  void time_out(Master master, Time now);
  void stop_outputs(Time now);
  void set_state(station::FieldbusState state, Time now);
  void lose_master(station::FieldbusState state, Time now);

  station::Station station_;
  BusOutlet& outlet_;
  std::size_t stations_;
  Slmp slmp_;
  std::optional<Master> master_;
  station::FieldbusState state_ = station::FieldbusState::waiting;
  std::optional<station::FieldbusState> error_;
  Time master_lost_ = never;
  Time error_over_ = never;
  Time failed_ = never;
};

}  // namespace crevisim::cclink
