#include "base/core/scheduler.hpp"

#include <algorithm>
#include <tuple>

namespace crevisim {

bool Scheduler::advance_to(Time target, std::size_t most_timers) {
  target_ = target;
  for (const std::size_t before = timers_run_; !heap_.empty() && next_deadline() <= target; ++timers_run_) {
    if (timers_run_ - before >= most_timers) return false;
    Timer& timer = *heap_.front();
    turn_ = timer.due_ > now_ ? timer.turn_ : std::max(turn_, timer.turn_);
    now_ = std::max(now_, timer.due_);
    timer.cancel();
    timer.action_();
  }
  now_ = std::max(now_, target);
  turn_ = Timer::last_turn;
  return true;
}

void Scheduler::insert(Timer& timer) {
  timer.sequence_ = ++sequence_;
  heap_.push_back(&timer);
  settle(heap_.size() - 1);
}

void Scheduler::remove(Timer& timer) {
  heap_[timer.index_] = heap_.back();
  heap_.pop_back();
  if (timer.index_ < heap_.size()) settle(timer.index_);
}

void Scheduler::settle(std::size_t index) {
  const auto earlier = [](const Timer* left, const Timer* right) {
    return std::tie(left->due_, left->turn_, left->sequence_) < std::tie(right->due_, right->turn_, right->sequence_);
  };
  Timer* const timer = heap_[index];
  const auto take_place_of = [&](std::size_t other) {
    heap_[index] = heap_[other];
    heap_[index]->index_ = index;
    index = other;
  };
  while (index > 0 && earlier(timer, heap_[(index - 1) / 2])) take_place_of((index - 1) / 2);
  for (std::size_t child = 2 * index + 1; child < heap_.size(); child = 2 * index + 1) {
    if (child + 1 < heap_.size() && earlier(heap_[child + 1], heap_[child])) ++child;
    if (!earlier(heap_[child], timer)) break;
    take_place_of(child);
  }
  heap_[index] = timer;
  timer->index_ = index;
}

void Timer::set(Time due) {
  if (running()) scheduler_.remove(*this);
  due_ = due;
  if (running()) scheduler_.insert(*this);
}

}  // namespace crevisim
