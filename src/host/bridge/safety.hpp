#pragma once

#include <optional>

#include "base/core/time.hpp"
#include "wire/modbus/protocol.hpp"

/// The rules that keep a bridge from moving a machine, or from keeping one moving.
namespace crevisim::bridge {

inline constexpr std::uint16_t status_register = 0x1119;

/// Only what is known to change nothing counts as such.
bool is_read_only(ByteView pdu);

/// Any request feeds the hardware's watchdog, clears its error, and keeps a connection from counting as idle. This
/// knows how the hardware protects itself, and so when the bridge may send a request of its own.
class Protections {
 public:
  /// How long after a client's exchange the bridge may still poll, and so put a trip off.
  static constexpr Duration slipstream = 30ms;

  /// `watchdog_time` is what the rack file says. It counts until the hardware has told its own.
  Protections(Transport transport, Duration watchdog_time) : transport_(transport), watchdog_time_(watchdog_time) {}

  /// What any device is asked first: the status before a request clears it, and the time that limits all further looks.
  [[nodiscard]] static std::array<modbus::Pdu, 2> first_questions();
  /// The settings, which another master may change at any time.
  [[nodiscard]] std::vector<modbus::Pdu> questions() const;
  /// On another make of device, the same addresses mean something else.
  void identified(bool is_crevis);

  /// Takes what any exchange tells. `reply` is empty if none came.
  void observe(ByteView request, ByteView reply);
  /// Takes an exchange of the bridge's own. Returns whether it has found a trip that is news.
  bool notice_trip(ByteView request, ByteView reply);
  /// Puts the watchdog's error into a reply that would have shown it without the bridge.
  void restore_error(ByteView request, Bytes& reply) const;
  void client_was_served(Time now);
  void clients_left() { last_client_.reset(); }

  [[nodiscard]] Duration watchdog_time() const { return watchdog_time_; }
  [[nodiscard]] std::optional<Duration> idle_timeout() const { return is_crevis_ ? idle_timeout_ : std::nullopt; }
  /// The master fault option is set, or has been: a change only takes effect at the next restart.
  [[nodiscard]] bool watches_master() const { return is_crevis_ && watches_master_; }
  /// The hardware acts when our connection ends, so there must be none that no client needs.
  [[nodiscard]] bool watches_connection() const { return watches_master() && transport_ == Transport::tcp; }
  [[nodiscard]] bool polls_freely() const { return watchdog_time_ == 0s && !watches_connection(); }
  [[nodiscard]] bool may_poll(Time now) const {
    return polls_freely() || (last_client_ && now <= *last_client_ + slipstream);
  }
  /// Lost hardware may still hear us, so the watchdog gets the time to trip between two attempts to reach it.
  [[nodiscard]] Time next_look(std::optional<Time> last_sent) const {
    return watchdog_time_ == 0s || !last_sent ? Time() : *last_sent + watchdog_time_ * 9 / 8 + 200ms;
  }

 private:
  /// Without `certain`, the old value may still be in force, and the more careful of the two counts.
  void take_setting(std::uint16_t address, std::uint16_t value, bool certain);

  Transport transport_;
  Duration watchdog_time_;
  std::optional<Duration> idle_timeout_;
  bool watches_master_ = false;
  bool is_crevis_ = true;
  bool tripped_ = false;     ///< As the hardware last said.
  bool owes_error_ = false;  ///< No client has been served since.
  std::vector<std::uint16_t> settings_;
  std::optional<Time> last_client_;
};

}  // namespace crevisim::bridge
