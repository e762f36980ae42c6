#pragma once

#include <functional>
#include <span>
#include <vector>

#include "base/core/random.hpp"
#include "rig/fault/verdict.hpp"

namespace crevisim::fault {

using FaultId = std::uint64_t;

struct Fault {
  FaultId id = 0;
  Spec spec;
  Random random{0};
  Time ends = never;
  std::uint64_t matched = 0;
  std::uint64_t fired = 0;
  bool active = true;  ///< A fault that is used up stays listed, so that its count can be read.
};

enum class Event : std::uint8_t { added, fired, ended, removed };
inline constexpr auto event_names = std::to_array<std::string_view>({"added", "fired", "ended", "removed"});

/// The faults of one device.
class Injector {
 public:
  static constexpr std::size_t most_faults = 256;

  Injector(Random random, std::function<void(const Fault&, Event)> report)
      : random_(random), report_(std::move(report)) {}

  /// Makes room by dropping the oldest fault that has ended. Throws an Error if none has.
  const Fault& add(Spec spec, Time now);
  /// These two throw an Error if there is no such fault.
  [[nodiscard]] const Fault& find(FaultId id) const;
  void remove(FaultId id);
  /// All, or all of that name.
  void clear(std::string_view name = {});
  /// The faults that follow draw the same random numbers as the first ones did.
  void rewind() { drawn_ = 0; }

  [[nodiscard]] std::span<const Fault> faults() const { return faults_; }

  /// `merging`: an earlier reply is waiting to be merged with this one.
  Verdict judge(const Arrival& request, bool merging);
  /// For one message on a native bus, and only faults of these kinds.
  Verdict judge_bus(Transport bus, Kinds kinds);
  bool refuses_connection(Transport transport);

  [[nodiscard]] Time next_deadline() const { return next_end_; }
  /// Ends the faults whose time is up, and returns whether there were any.
  bool expire(Time now);

 private:
  bool fires(Fault& fault);

  Time next_end_ = never;
  Random random_;
  std::function<void(const Fault&, Event)> report_;
  std::vector<Fault> faults_;
  FaultId last_id_ = 0;
  std::uint64_t drawn_ = 0;
};

}  // namespace crevisim::fault
