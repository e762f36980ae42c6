#pragma once

#include <deque>

#include "base/core/octets.hpp"
#include "devices/device/native_bus.hpp"
#include "devices/iolink/unit.hpp"

namespace crevisim::iolink {

/// The unit's own protocol, on TCP and UDP (GD-ILM16 manual, 3-3). A request has no length, so a message is whatever
/// arrives at once.
class SocketProtocol final : public NativeBus {
 public:
  /// While a parameter access in the foreground holds everything up. Further ones are lost.
  static constexpr std::size_t most_waiting_requests = 16;

  SocketProtocol(MasterUnit& unit, BusOutlet& outlet) : unit_(unit), outlet_(outlet) {}

  BusOutcome receive(const BusRoute& route, ByteView message, Time now) override;
  void restart() override;
  [[nodiscard]] Time next_deadline() const override { return foreground_ ? foreground_->access.transfer->due : never; }
  void advance(Time now) override;
  [[nodiscard]] std::size_t most_streams() const override { return unit_.presence().max_connections; }

 private:
  struct Access {
    std::shared_ptr<Transfer> transfer;
    std::size_t length = 0;  ///< The most that a read is to give; 0 for all.
    bool collected = false;
  };
  struct Foreground {
    Access access;
    BusRoute route;
    Bytes response;  ///< So far.
  };
  /// A request as it is being answered.
  struct Exchange {
    const BusRoute& route;
    std::uint8_t wanted;
    std::uint8_t unit;
    Transfer transfer;
    Cursor data;
    Writer response;
    std::vector<std::string> asked;
    std::string refusal;

    void refuse(std::uint8_t code, std::uint8_t error, std::string_view why);
  };

  BusOutcome serve(const BusRoute& route, ByteView message, Time now);
  void read_process_data(Exchange& exchange);
  void write_process_data(Exchange& exchange);
  void access(Exchange& exchange, Time now);
  void check_background(Exchange& exchange, Time now);
  void cancel_background(Exchange& exchange);
  /// Returns why it failed, if it did.
  static std::string respond(const Access& access, Writer& response);

  MasterUnit& unit_;
  BusOutlet& outlet_;
  std::optional<Foreground> foreground_;
  std::optional<Access> background_;
  std::deque<std::pair<BusRoute, Bytes>> waiting_;
  std::uint16_t last_operation_ = 0;
};

}  // namespace crevisim::iolink
