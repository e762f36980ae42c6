#include "base/core/scheduler.hpp"

#include <algorithm>
#include <utility>

#include "base/core/footprint.hpp"

namespace crevisim {
namespace {

// A timer lies in its owner, between the members that its action needs. In a large plant those have left the
// processor's cache since the last time, so they are fetched while another timer runs.
void fetch_around(const Timer* timer, std::uintptr_t lines_before, std::uintptr_t lines) {
  const std::uintptr_t first = reinterpret_cast<std::uintptr_t>(timer) - lines_before * cache_line_bytes;
#pragma GCC unroll 16
  for (std::uintptr_t line = 0; line < lines; ++line) fetch_ahead(first + line * cache_line_bytes);
}

}  // namespace

[[gnu::flatten]] bool Scheduler::advance_to(Time target, std::size_t most_timers) {
  target_ = target;
  for (const std::size_t before = timers_run_;; ++timers_run_) {
    const Entry* const next = earliest();
    if (next == nullptr || next->due > target) break;
    if (timers_run_ - before >= most_timers) return false;
    turn_ = next->due > now_ ? next->turn : std::max(turn_, next->turn);
    now_ = std::max(now_, next->due);
    Timer& timer = *next->timer;
    timer.cancel();
    if (const Entry* const after = earliest()) prepare(*after);
    timer.action_();
  }
  now_ = std::max(now_, target);
  turn_ = Timer::last_turn;
  return true;
}

void Scheduler::prepare(const Entry& entry) {
  const Timer& next = *entry.timer;
  if (entry.ticket != Timer::in_queue) return fetch_around(&next, 4, 12);
  if (next.footprint_ == nullptr) return;
  fetch_around(next.after_, 2, 8);  // A footprint lies beside its timer, so those two have to come a turn earlier.
  next.footprint_->fetch_first_half();
}

void Scheduler::prepare_further() const {
  if (first_in_queue_ != nullptr && first_in_queue_->footprint_ != nullptr)
    first_in_queue_->footprint_->fetch_second_half();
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
    add_to_heap(timer.entry_);
  }
}

[[gnu::noinline]] void Scheduler::add_to_heap(Entry& entry) {
  if (free_ticket_ == places_.size()) places_.push_back(free_ticket_ + 1);
  entry.ticket = std::exchange(free_ticket_, places_[free_ticket_]);
  heap_.emplace_back();
  place(entry, heap_.size() - 1);
}

void Scheduler::remove(Timer& timer) {
  if (timer.entry_.ticket == Timer::in_queue) {
    (timer.before_ != nullptr ? timer.before_->after_ : first_in_queue_) = timer.after_;
    (timer.after_ != nullptr ? timer.after_->before_ : last_in_queue_) = timer.before_;
  } else {
    take_from_heap(timer.entry_.ticket);
  }
}

[[gnu::noinline]] void Scheduler::take_from_heap(std::uint32_t ticket) {
  const std::size_t index = places_[ticket];
  places_[ticket] = std::exchange(free_ticket_, ticket);
  const Entry last = heap_.back();
  heap_.pop_back();
  if (index < heap_.size()) place(last, index);
}

[[gnu::noinline]] void Scheduler::place(Entry entry, std::size_t index) {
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

[[gnu::flatten]] void Timer::set(Time due) {
  if (running()) scheduler_.remove(*this);
  entry_.due = due;
  if (running()) scheduler_.insert(*this);
}

}  // namespace crevisim
