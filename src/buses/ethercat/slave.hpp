#pragma once

#include "buses/ethercat/mailbox.hpp"
#include "buses/ethercat/states.hpp"
#include "devices/device/native_bus.hpp"

namespace crevisim::ethercat {

/// How long a request for Op waits for the master's first outputs.
inline constexpr Duration longest_wait_for_outputs = 9s;

/// An EtherCAT slave: its controller, and the firmware that acts on what each frame has left there. A message is a
/// whole Ethernet frame, which it sends on when it is done. docs/devices/ethercat.md has its rules.
class Slave final : public NativeBus {
 public:
  Slave(station::Station station, BusOutlet& outlet);

  BusOutcome receive(const BusRoute& route, ByteView message, Time now) override;
  void restart() override;
  void forget() override;
  void device_changed(Time now) override;
  [[nodiscard]] Time next_deadline() const override { return std::min(controller_.watchdog_deadline(), op_refused_); }
  void advance(Time now) override;

  /// Lays a cable from its second port to the first of `next`.
  void join(Slave& next);
  /// If not, frames turn back here.
  [[nodiscard]] bool passes_frames_on() const { return controller_.passes_frames_on(); }

 private:
  void run_firmware(Time now);
  void take_state_request(Time now);
  void take_outputs(Time now);
  [[nodiscard]] std::optional<Objection> object_to_rack(State state) const;
  void enter(State state, Time now);
  void fall(const Objection& objection, Time now);
  void fall_unasked(const Objection& objection, Time now);
  void show_state();
  void show_cables(bool alive);
  void watch_the_watchdog();
  void note(BusOutcome::Kind kind, std::string_view text);

  station::Station station_;
  BusOutlet& outlet_;
  Dictionary dictionary_;
  Controller controller_;
  Mailbox mailbox_;
  Slave* previous_ = nullptr;
  Slave* next_ = nullptr;
  Bytes factory_sii_;
  BusOutcome outcome_;  ///< Of the present frame.
  State state_ = State::init;
  StatusCode error_ = StatusCode::none;
  Time op_refused_ = never;  ///< While a request for Op is waiting.
  std::uint8_t reported_fault_ = 0;
  bool outputs_valid_ = false;
  bool shows_id_ = false;
  bool unprotected_ = false;  ///< In Op, without the watchdog.
};

}  // namespace crevisim::ethercat
