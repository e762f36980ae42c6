#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <vector>

#include "base/core/pinned.hpp"
#include "base/core/time.hpp"

namespace crevisim {

class Footprint;
class Timer;

/// A clock that somebody else winds, and the timers that wait on it.
class Scheduler : Pinned {
 public:
  [[nodiscard]] Time now() const { return now_; }
  /// Later than now() while overdue timers are being run.
  [[nodiscard]] Time heading_for() const { return std::max(now_, target_); }
  [[nodiscard]] Time next_deadline() const;

  /// Runs the timers that are due by `target` in order, each at its own time. Returns false if it stopped
  /// short after `most_timers`.
  bool advance_to(Time target, std::size_t most_timers = SIZE_MAX);
  /// The running timer has done as much work as so many more.
  void charge(std::size_t timers) { timers_run_ += timers; }
  [[nodiscard]] std::size_t timers_run() const { return timers_run_; }
  /// Called in the midst of a long action, it fetches the second half of the next one's footprint.
  void prepare_further() const;

 private:
  friend class Timer;

  /// The heap holds all that it sorts by, because the timers of a large plant lie far apart in memory.
  struct Entry {
    Time due;
    std::uint32_t turn = 0;
    std::uint32_t ticket = 0;  ///< In `places_`, while the timer is in the heap.
    std::uint64_t sequence = 0;
    Timer* timer = nullptr;

    [[nodiscard]] bool precedes(const Entry& other) const {
      return due != other.due ? due < other.due : turn != other.turn ? turn < other.turn : sequence < other.sequence;
    }
  };

  /// Null if none is running.
  [[nodiscard]] const Entry* earliest() const;
  /// Brings what the next timer will touch into the processor's cache.
  static void prepare(const Entry& entry);
  void insert(Timer& timer);
  void remove(Timer& timer);
  void add_to_heap(Entry& entry);
  void take_from_heap(std::uint32_t ticket);
  /// From `index`, which is vacant, up or down to where it belongs.
  void place(Entry entry, std::size_t index);

  Time now_;
  Time target_;
  std::uint32_t turn_ = 0;  ///< The latest that has come in this instant.
  std::size_t timers_run_ = 0;
  std::uint64_t sequence_ = 0;
  std::vector<Entry> heap_;
  /// Where in the heap each ticket's timer is. A free ticket has the next free one instead.
  std::vector<std::uint32_t> places_;
  std::uint32_t free_ticket_ = 0;
  // Timers that take turns, as scans do, are mostly set in the order in which they run. Those wait in a queue instead.
  Timer* first_in_queue_ = nullptr;
  Timer* last_in_queue_ = nullptr;
};

/// Calls its action once when its time comes. Timers for the same time run by their turns, and then in the order of
/// their setting.
class Timer : Pinned {
 public:
  static constexpr std::uint32_t last_turn = UINT32_MAX;

  Timer(Scheduler& scheduler, std::function<void()> action, std::uint32_t turn = 0)
      : scheduler_(scheduler), action_(std::move(action)), entry_{.due = never, .turn = turn, .timer = this} {}
  ~Timer() { cancel(); }

  void set(Time due);
  void set_after(Duration span) { set(scheduler_.now() + span); }
  /// Only ever moves the timer forward, so a deadline that each request pushes back costs one comparison.
  /// The action must expect to run early.
  void set_no_later_than(Time due) {
    if (due < entry_.due) set(due);
  }
  void cancel() { set(never); }
  /// For a timer that takes turns with many others.
  void set_footprint(const Footprint& of_its_action) { footprint_ = &of_its_action; }

  [[nodiscard]] bool running() const { return entry_.due != never; }
  /// Whether it would have run by now, had it been set for this instant.
  [[nodiscard]] bool has_had_its_turn() const { return scheduler_.turn_ >= entry_.turn; }

 private:
  friend class Scheduler;

  static constexpr std::uint32_t in_queue = UINT32_MAX;  ///< In place of a ticket.

  Scheduler& scheduler_;
  std::function<void()> action_;
  Scheduler::Entry entry_;
  Timer* before_ = nullptr;
  Timer* after_ = nullptr;
  const Footprint* footprint_ = nullptr;
};

inline const Scheduler::Entry* Scheduler::earliest() const {
  const Entry* const queued = first_in_queue_ != nullptr ? &first_in_queue_->entry_ : nullptr;
  return heap_.empty() || (queued != nullptr && queued->precedes(heap_.front())) ? queued : &heap_.front();
}

inline Time Scheduler::next_deadline() const {
  const Entry* const next = earliest();
  return next != nullptr ? next->due : never;
}

}  // namespace crevisim
