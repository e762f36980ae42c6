#include "base/core/scheduler.hpp"

#include <algorithm>
#include <utility>

namespace crevisim {

bool Scheduler::advance_to(Time target, std::size_t most_timers) {
  target_ = target;
  for (const std::size_t before = timers_run_; !heap_.empty() && next_deadline() <= target; ++timers_run_) {
    if (timers_run_ - before >= most_timers) return false;
    Timer& timer = *heap_.front().timer;
    turn_ = timer.due_ > now_ ? timer.turn_ : std::max(turn_, timer.turn_);
    now_ = std::max(now_, timer.due_);
    timer.cancel();
    timer.action_();
  }
  now_ = std::max(now_, target);
  turn_ = Timer::last_turn;
  return true;
}

void Scheduler::place(Entry entry, std::size_t index) {
  constexpr std::size_t children = 4;  // Half as many timers move as with two.
  const auto take_place_of = [&](std::size_t other) {
    heap_[index] = heap_[other];
    heap_[index].timer->index_ = index;
    index = other;
  };
  while (index > 0 && entry.precedes(heap_[(index - 1) / children])) take_place_of((index - 1) / children);
  for (std::size_t first = children * index + 1; first < heap_.size(); first = children * index + 1) {
    std::size_t earliest = first;
    for (std::size_t child = first + 1; child < std::min(first + children, heap_.size()); ++child) {
      if (heap_[child].precedes(heap_[earliest])) earliest = child;
    }
    if (!heap_[earliest].precedes(entry)) break;
    take_place_of(earliest);
  }
  heap_[index] = entry;
  entry.timer->index_ = index;
}

void Timer::set(Time due) {
  auto& heap = scheduler_.heap_;
  const bool was_running = std::exchange(due_, due) != never;
  if (running()) {
    if (!was_running) heap.emplace_back();
    scheduler_.place({due, turn_, ++scheduler_.sequence_, this}, was_running ? index_ : heap.size() - 1);
  } else if (was_running) {
    const Scheduler::Entry last = heap.back();
    heap.pop_back();
    if (index_ < heap.size()) scheduler_.place(last, index_);
  }
}

}  // namespace crevisim
