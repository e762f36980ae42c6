#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "base/core/bytes.hpp"
#include "devices/iolink/clock.hpp"
#include "devices/iolink/error_code.hpp"

namespace crevisim::iolink {

/// The errors and events that stand until they are cleared.
class Diary {
 public:
  // GD-ILM16 manual, 5-1-3 and A-1-2
  static constexpr std::size_t most_errors = 20;
  static constexpr std::size_t most_events_of_a_port = 6;

  struct Entry {
    std::size_t port = 0;
    std::uint16_t code = 0;
    std::uint16_t index = 0;
    std::uint8_t subindex = 0;
    std::uint8_t qualifier = 0;  ///< Of an event; 0 for an error.
    Time when;
    Duration clock{};

    [[nodiscard]] bool is_event() const { return qualifier != 0; }
    [[nodiscard]] std::string message() const;
  };

  Diary(const Clock& clock, std::function<void(const Entry&)> report) : clock_(&clock), report_(std::move(report)) {}

  void add_error(std::size_t port, ErrorCode code, Time now, std::uint16_t index = 0, std::uint8_t subindex = 0);
  void add_event(std::size_t port, std::uint8_t qualifier, std::uint16_t code, Time now);

  /// The oldest first.
  [[nodiscard]] const std::vector<Entry>& entries() const { return entries_; }
  /// An empty entry if there is none.
  [[nodiscard]] Entry latest_error(std::optional<std::size_t> port = std::nullopt) const;
  [[nodiscard]] Entry latest_event() const;
  [[nodiscard]] std::vector<Entry> events_of(std::size_t port) const;

  /// A bit for each of a port's events, and the top one if there are any.
  static std::uint8_t flags_of(const std::vector<Entry>& events) {
    return low_byte(events.empty() ? 0U : 0x7FU + (1U << events.size()));
  }

  void clear() { entries_.clear(); }
  void clear_entry(std::size_t place);
  void clear_latest_error();
  /// With the other events of its port, since those are read together.
  void clear_latest_event();
  /// For an error that has mended itself.
  void withdraw(std::size_t port, ErrorCode code);

 private:
  void add(const Entry& entry, std::size_t most, const std::function<bool(const Entry&)>& is_like);

  const Clock* clock_;
  std::function<void(const Entry&)> report_;
  std::vector<Entry> entries_;
};

}  // namespace crevisim::iolink
