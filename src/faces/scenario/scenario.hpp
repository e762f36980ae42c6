#pragma once

#include <map>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "devices/device/device.hpp"
#include "rig/fault/injector.hpp"
#include "rig/stimulus/generator.hpp"
#include "rig/stimulus/wire_spec.hpp"

/// A scenario, checked against its plant. docs/reference/scenarios.md explains each step.
namespace crevisim::scenario {

/// Which of the scenario's own Modbus clients a step uses.
struct Caller {
  std::size_t device = 0;
  Transport transport = Transport::tcp;
  std::string name;

  auto operator<=>(const Caller&) const = default;
};

/// Numbers, with nothing where any will do.
using Pattern = std::vector<std::optional<std::uint16_t>>;

struct ExpectedReply {
  enum class Kind : std::uint8_t { ok, silence, closed, garbled, exception, bytes, values };

  Kind kind = Kind::ok;
  Pattern pattern;
  modbus::Exception code{};
};
inline constexpr auto plain_reply_names = std::to_array<std::string_view>({"ok", "silence", "closed", "garbled"});

/// A `read`, `write`, `modbus` or `frame` step.
struct Ask {
  Caller caller;
  Bytes bytes;
  bool framed = false;  ///< The bytes are a whole frame rather than a PDU, and so is what is expected.
  std::optional<std::uint8_t> unit;
  std::optional<ExpectedReply> expected;  ///< Nothing: only send.
  Duration timeout = 1s;
};

struct Connect {
  Caller caller;
  bool refused = false;  ///< What is expected.
};

struct Disconnect {
  Caller caller;
};

struct Set {
  std::vector<std::pair<stimulus::SignalRef, stimulus::Source>> signals;
};

struct Wait {
  Duration time{};
};

struct AddFault {
  std::size_t device = 0;
  fault::Spec spec;
  std::optional<fault::FaultId> in_place;  ///< If it stands for one that the device has already.
};

struct Clear {
  std::optional<std::size_t> device;  ///< Nothing for every device.
  std::string name;                   ///< Empty for every fault.
};

struct Act {
  std::size_t device = 0;
  Action action = Action::power_cycle;
};

/// A closed range of numbers or quantities, or all that lies outside it.
struct Bounds {
  std::optional<Level> least;
  std::optional<Level> most;
  bool negated = false;

  [[nodiscard]] bool of_quantity() const { return least.value_or(most.value_or(Level())).unit != Unit::raw; }
};

struct SignalCheck {
  stimulus::SignalRef signal;
  Bounds bounds;
  std::optional<std::string> state;  ///< For an LED or a string, in place of the bounds' range.
  bool is_a_part = false;            ///< The string need only contain `state`.
};

enum class Tally : std::uint8_t { requests, writes, exceptions, retries, connections, reconnections, open };
inline constexpr auto tally_names = std::to_array<std::string_view>(
    {"requests", "writes", "exceptions", "retries", "connections", "reconnections", "open"});

/// A part of the traffic to be counted.
struct Probe {
  std::optional<std::size_t> device;
  fault::Match match;
  // The count starts afresh whenever such a step begins.
  std::optional<std::size_t> since_mark;
  std::string since_fault;
  std::size_t step = 0;  ///< The one that asserts on it.
};

struct TrafficCheck {
  std::size_t probe = 0;
  Tally tally = Tally::requests;
  Bounds bounds;
};

/// On the longest time between two of a probe's requests, or since the last.
struct GapCheck {
  std::size_t probe = 0;
  std::optional<Duration> least;
  std::optional<Duration> most;
};

struct FiredCheck {
  std::string fault;
  std::optional<std::size_t> device;  ///< Nothing for the latest of that name on any device.
  Bounds bounds;
};

/// The user's client has ended by itself, successfully.
struct ExitCheck {};

struct Check {
  std::string subject;
  std::variant<SignalCheck, TrafficCheck, GapCheck, FiredCheck, ExitCheck> what;
};

struct Expect {
  std::vector<Check> checks;
  Duration within{};
  Duration lasting{};
};

/// These two stand around the steps that they repeat.
struct Repeat {
  std::size_t times = 1;
};

struct EndRepeat {
  std::size_t beginning = 0;
};

struct Step {
  std::string place;  ///< "trip.json:12: steps[4]"
  std::string text;
  std::string name;
  std::size_t mark = 0;  ///< The same for all steps of one name, and for no others.
  std::variant<Ask, Connect, Disconnect, Set, Wait, AddFault, Clear, Act, Expect, Repeat, EndRepeat> what;

  template <class Kind>
  [[nodiscard]] const Kind* as() const {
    return std::get_if<Kind>(&what);
  }
};

/// Null for a step that is no Modbus client's.
inline const Caller* caller_of(const Step& step) {
  if (const auto* const connect = step.as<Connect>()) return &connect->caller;
  return step.as<Ask>() != nullptr ? &step.as<Ask>()->caller : nullptr;
}

/// Why a step cannot be played, or cannot test what it seems to. The file loads all the same.
struct Flaw {
  std::size_t step = 0;
  std::string why;
};

struct Scenario {
  std::string name;
  std::string file;
  std::optional<std::uint64_t> seed;
  std::vector<Step> steps;
  std::map<std::string, std::vector<std::size_t>> fault_steps;  ///< By the fault's name, trimmed and in lower case.
  std::vector<Probe> probes;
  std::vector<Flaw> flaws;  ///< Those that show in the reading. flaws.hpp finds the others.
  bool asserts = false;
  bool needs_client = false;

  /// Whether any step is a Modbus client.
  [[nodiscard]] bool talks() const {
    return std::ranges::any_of(steps, [](const Step& step) { return caller_of(step) != nullptr; });
  }
};

}  // namespace crevisim::scenario
