#pragma once

#include <deque>
#include <map>
#include <memory>
#include <variant>

#include "rig/harness/harness.hpp"

namespace crevisim::simulator {

/// The last of what has happened: each device's traffic since its last reset, and the events. These are kept apart, so
/// that a fast client cannot push them out.
class Journal final : private harness::Observer {
 public:
  /// A place in the order of all that happens.
  struct Moment {
    std::uint64_t number = 0;
    Time time;
  };
  struct ConnectionChange {
    harness::ConnectionEvent event{};
    std::string_view why;
    bool is_shared = false;  ///< See Observer::shared_connection.
  };
  /// Its views last until the device's next traffic.
  struct Entry {
    Moment moment;
    harness::Harness* device = nullptr;
    harness::Client client;
    std::variant<harness::Exchange, harness::BusExchange, ConnectionChange> what;
  };
  struct Event {
    Moment moment;
    const harness::Harness* device = nullptr;
    std::string text;
    Severity severity = Severity::info;
  };

  Journal(harness::Stage& stage, std::size_t devices);

  void note(const harness::Harness& device, std::string event);

  /// The number of the newest entry or event.
  [[nodiscard]] std::uint64_t latest() const { return entries_; }
  /// Oldest first.
  [[nodiscard]] std::vector<Entry> traffic(harness::Harness& device) const;
  /// The number of the newest entry that is no longer held, or 0.
  [[nodiscard]] std::uint64_t lost_until(const harness::Harness& device) const;
  [[nodiscard]] Moment injected(const harness::Harness& device, fault::FaultId fault) const;
  [[nodiscard]] const std::deque<Event>& warnings() const { return warnings_; }
  /// The last few of each kind, for a failure's report.
  [[nodiscard]] std::vector<std::string> lines() const;

 private:
  struct Head;
  class Pen;
  struct Page {
    // NOLINTNEXTLINE(*-avoid-c-arrays): a vector would touch all of its memory at once
    std::unique_ptr<std::uint8_t[]> bytes;
    std::size_t used = 0;
  };
  /// When the newer page is full, the older is dropped. So nothing is allocated once both exist.
  struct Book {
    harness::Harness* device = nullptr;  ///< Null until the first entry.
    std::size_t full_at = 0;             ///< The longest entry no longer fits on a page of which so much is used.
    Page older;
    Page newer;
    std::uint64_t last_in_older = 0;
    std::uint64_t last = 0;
    std::uint64_t lost_until = 0;
    std::map<fault::FaultId, Moment> faults;
  };

  void exchanged(harness::Harness& harness, const harness::Client& client, const harness::Exchange& exchange) override;
  void bus_exchanged(harness::Harness& harness, const harness::Client& client,
                     const harness::BusExchange& exchange) override;
  void connection(harness::Harness& harness, const harness::Client& client, harness::ConnectionEvent event,
                  std::string_view why) override;
  void shared_connection(harness::Harness& harness, const harness::Client& client,
                         harness::ConnectionEvent event) override;
  void fault_event(harness::Harness& harness, const fault::Fault& fault, fault::Event event) override;
  void notice(harness::Harness& harness, Severity severity, std::string_view text) override;
  void was_reset(harness::Harness& harness) override;
  void turn_page(harness::Harness& harness);

  std::size_t page_bytes_;
  std::vector<Book> books_;  ///< By the devices' numbers.
  std::deque<Event> events_;
  std::deque<Event> warnings_;
  std::uint64_t entries_ = 0;
  harness::Observers::Subscription subscription_;
};

}  // namespace crevisim::simulator
