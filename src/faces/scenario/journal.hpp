#pragma once

#include <deque>

#include "rig/harness/harness.hpp"

namespace crevisim::scenario {

/// The last of what has happened, for a failure's report. Events are kept apart from exchanges, so that a fast client
/// cannot push them out.
class Journal final : private harness::Observer {
 public:
  explicit Journal(harness::Stage& stage) : subscription_(stage.observers, *this) {}

  void note(const harness::Harness& harness, std::string event);
  /// Oldest first.
  [[nodiscard]] std::vector<std::string> lines() const;

 private:
  struct Entry {
    const harness::Harness* harness = nullptr;
    std::optional<harness::Client> client;  ///< Nothing for an event.
    std::string text;
    // A Modbus exchange is put into words only when it is shown.
    Bytes request;
    Bytes reply;
    harness::Fate fate{};
    fault::Kinds faults;
    Time time;
    std::uint64_t number = 0;
  };

  void exchanged(harness::Harness& harness, const harness::Client& client, const harness::Exchange& exchange) override;
  void bus_exchanged(harness::Harness& harness, const harness::Client& client,
                     const harness::BusExchange& exchange) override;
  void connection(harness::Harness& harness, const harness::Client& client, harness::ConnectionEvent event,
                  std::string_view why) override;
  void fault_event(harness::Harness& harness, const fault::Fault& fault, fault::Event event) override;
  void notice(harness::Harness& harness, Severity severity, std::string_view text) override;
  void remember(Entry entry);

  std::deque<Entry> exchanges_;
  std::deque<Entry> events_;
  std::uint64_t entries_ = 0;
  harness::Observers::Subscription subscription_;
};

}  // namespace crevisim::scenario
