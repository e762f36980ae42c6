#include "base/core/scheduler.hpp"

#include <algorithm>
#include <utility>

namespace crevisim {
namespace {

// A timer lies in its owner, between the members that its action needs. In a large plant those have left the
// processor's cache since the last time, so they are fetched while another timer runs.
void fetch_around([[maybe_unused]] const Timer* timer) {
#ifdef __GNUC__
  constexpr std::uintptr_t line = 64;
  const std::uintptr_t first = reinterpret_cast<std::uintptr_t>(timer) - 4 * line;
#pragma GCC unroll 16
  for (std::uintptr_t lines = 0; lines < 12; ++lines)
    __builtin_prefetch(reinterpret_cast<const void*>(first + lines * line));  // NOLINT(performance-no-int-to-ptr)
#endif
}

}  // namespace

bool Scheduler::advance_to(Time target, std::size_t most_timers) {
  target_ = target;
  for (const std::size_t before = timers_run_;; ++timers_run_) {
    const Entry* const next = earliest();
    if (next == nullptr || next->due > target) break;
    if (timers_run_ - before >= most_timers) return false;
    turn_ = next->due > now_ ? next->turn : std::max(turn_, next->turn);
    now_ = std::max(now_, next->due);
    Timer& timer = *next->timer;
    timer.cancel();
    if (const Entry* const after = earliest()) fetch_around(after->timer);
    timer.action_();
  }
  now_ = std::max(now_, target);
  turn_ = Timer::last_turn;
  return true;
}

void Scheduler::insert(Timer& timer) {
  timer.entry_.sequence = ++sequence_;
  const bool takes_turns = timer.entry_.turn != 0 && timer.entry_.turn != Timer::last_turn;
  if (takes_turns && (last_in_queue_ == nullptr || last_in_queue_->entry_.precedes(timer.entry_))) {
    timer.entry_.ticket = Timer::in_queue;
    timer.after_ = nullptr;
    timer.before_ = std::exchange(last_in_queue_, &timer);
    (timer.before_ != nullptr ? timer.before_->after_ : first_in_queue_) = &timer;
  } else {
    if (free_ticket_ == places_.size()) places_.push_back(free_ticket_ + 1);
    timer.entry_.ticket = std::exchange(free_ticket_, places_[free_ticket_]);
    heap_.emplace_back();
    place(timer.entry_, heap_.size() - 1);
  }
}

void Scheduler::remove(Timer& timer) {
  if (timer.entry_.ticket == Timer::in_queue) {
    (timer.before_ != nullptr ? timer.before_->after_ : first_in_queue_) = timer.after_;
    (timer.after_ != nullptr ? timer.after_->before_ : last_in_queue_) = timer.before_;
  } else {
    const std::size_t index = places_[timer.entry_.ticket];
    places_[timer.entry_.ticket] = std::exchange(free_ticket_, timer.entry_.ticket);
    const Entry last = heap_.back();
    heap_.pop_back();
    if (index < heap_.size()) place(last, index);
  }
}

void Scheduler::place(Entry entry, std::size_t index) {
  constexpr std::size_t children = 4;  // Half as many timers move as with two.
  const auto put = [&](const Entry& here) {
    heap_[index] = here;
    places_[here.ticket] = static_cast<std::uint32_t>(index);
  };
  const auto take_place_of = [&](std::size_t other) {
    put(heap_[other]);
    index = other;
  };
  while (index > 0 && entry.precedes(heap_[(index - 1) / children])) take_place_of((index - 1) / children);
  for (std::size_t first = children * index + 1; first < heap_.size(); first = children * index + 1) {
    std::size_t earliest = first;
    for (std::size_t child = first + 1; child < std::min(first + children, heap_.size()); ++child) {
      // Without a branch, which the processor could only guess.
      earliest += (child - earliest) * static_cast<std::size_t>(heap_[child].precedes(heap_[earliest]));
    }
    if (!heap_[earliest].precedes(entry)) break;
    take_place_of(earliest);
  }
  put(entry);
}

void Timer::set(Time due) {
  if (running()) scheduler_.remove(*this);
  entry_.due = due;
  if (running()) scheduler_.insert(*this);
}

}  // namespace crevisim
