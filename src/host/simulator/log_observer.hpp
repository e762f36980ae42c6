#pragma once

#include <array>

#include "rig/harness/harness.hpp"

namespace crevisim::simulator {

/// Writes the devices' notices and refusals to the log, and with --verbose all their traffic.
class LogObserver final : public harness::Observer {
 public:
  LogObserver(harness::Stage& stage, Scheduler& real_time);

  void exchanged(harness::Harness& harness, const harness::Client& client, const harness::Exchange& exchange) override;
  void bus_exchanged(harness::Harness& harness, const harness::Client& client,
                     const harness::BusExchange& exchange) override;
  void connection(harness::Harness& harness, const harness::Client& client, harness::ConnectionEvent event,
                  std::string_view why) override;
  void fault_event(harness::Harness& harness, const fault::Fault& fault, fault::Event event) override;
  void notice(harness::Harness& harness, Severity severity, std::string_view text) override;
  void announcement(harness::Harness& harness, Severity severity, std::string_view text) override {
    write(severity, harness.name(), text);
  }
  /// Rate-limited, like a device's notice.
  void write_limited(Severity severity, std::string_view device, std::string_view text);

 private:
  /// Messages that differ only in their numbers share one.
  struct Allowance {
    Time spent_until;
    std::size_t withheld = 0;
  };

  void write(Severity severity, std::string_view device, std::string_view text);
  void write_exchange(harness::Harness& harness, const harness::Client& client, const harness::Exchange& exchange);
  void write_exchange(harness::Harness& harness, std::string_view line);

  Scheduler& real_time_;
  bool verbose_;
  std::array<Allowance, 251> allowances_{};
  Timer flush_;
  harness::Observers::Subscription subscription_;
};

}  // namespace crevisim::simulator
