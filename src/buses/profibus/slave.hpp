#pragma once

#include "buses/profibus/fdl.hpp"
#include "buses/profibus/process_data.hpp"
#include "buses/profibus/records.hpp"
#include "devices/device/native_bus.hpp"

namespace crevisim::profibus {

inline constexpr std::size_t longest_diagnosis = 20;

/// The address that a DIP switch gives (M9222 manual, 2.5.2). Past last_address the slave stays silent.
constexpr std::uint8_t address_from_dip(std::uint16_t dip) { return std::max<std::uint8_t>(low_byte(dip), 1); }

/// A slave of PROFIBUS DP-V0 and DP-V1. A message is one telegram. docs/devices/profibus.md has its rules.
class Slave final : public NativeBus {
 public:
  /// Throws an Error if the rack does not fit the telegrams.
  Slave(station::Station station, BusOutlet& outlet);

  BusOutcome receive(const BusRoute& route, ByteView message, Time now) override;
  void restart() override;
  void forget() override;
  void device_changed(Time now) override;
  [[nodiscard]] Time next_deadline() const override { return watchdog_deadline_; }
  void advance(Time now) override;

  // For whoever keeps the line.
  [[nodiscard]] std::uint8_t address() const { return address_; }
  /// The least time before a reply, in bit times.
  [[nodiscard]] std::uint8_t response_delay() const { return response_delay_; }

 private:
  static constexpr std::uint8_t least_response_delay = 11;

  struct Answer {
    Bytes reply;
    BusOutcome outcome;
  };
  /// The last request that counted frames.
  struct Sequence {
    std::uint8_t master = 0;
    bool count_bit = false;
    Bytes reply;
  };
  /// What holds from a good Set_Prm until the slave is released.
  struct Lock {
    std::uint8_t master = 0;
    Parameters parameters;
    std::optional<ProcessData> exchange;  ///< From a good Chk_Cfg.
    Bytes reported_blocks;                ///< The extended diagnosis that the master has read.
    Bytes record_reply;                   ///< Until the master polls for it.
  };

  [[nodiscard]] bool locked_by(const Request& request) const { return lock_ && lock_->master == request.source; }
  Answer serve(const Request& request, Time now);
  Answer serve_access_point(const Request& request, Time now);
  Answer diagnose(const Request& request);
  Answer set_parameters(const Request& request, Time now);
  Answer check_configuration(const Request& request, Time now);
  Answer exchange(const Request& request, Time now);
  Answer serve_record(const Request& request);
  BusOutcome global_control(const Request& request, Time now);
  bool store(ByteView data, const Parameters& parameters, Time now);
  [[nodiscard]] Bytes extended_diagnosis() const;
  void release(Time now);
  void show_state();

  static Answer with_data(const Request& request, std::string asked, ByteView data);
  static Answer acknowledged(std::string asked, std::string answer, BusOutcome::Kind kind = BusOutcome::Kind::taken);
  static Answer not_active(const Request& request, std::string asked, std::string_view why);

  station::Station station_;
  BusOutlet& outlet_;
  Records records_;
  std::optional<Sequence> sequence_;
  std::optional<Lock> lock_;
  Time watchdog_deadline_ = never;
  std::uint8_t address_ = 1;
  std::uint8_t response_delay_ = least_response_delay;
  std::uint8_t faults_ = 0;         ///< As the first byte of the diagnosis shows them.
  adapter::IdentifierForm form_{};  ///< That of the last good Chk_Cfg.
  bool timed_out_ = false;
};

}  // namespace crevisim::profibus
