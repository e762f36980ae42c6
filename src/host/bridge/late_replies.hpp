#pragma once

#include <deque>

#include "base/core/time.hpp"
#include "wire/modbus/protocol.hpp"

namespace crevisim::bridge {

/// The requests on a serial line whose replies may still come. Those carry no id, but a station answers in order, and
/// a reply names its function. So a reply to a probe, a read with another function, says that they have all passed.
class LateReplies {
 public:
  /// After `memory`, a request counts as lost for good.
  explicit LateReplies(Duration memory) : memory_(memory) {}

  [[nodiscard]] bool any(Time now) {
    while (!open_.empty() && now - open_.front().sent > memory_) open_.pop_front();
    return !open_.empty();
  }

  /// The one of functions 3 and 4 whose reply would settle the most. Every device answers both, if only to refuse.
  [[nodiscard]] modbus::Function function_of_a_probe() const {
    return first_with(3) >= first_with(4) ? modbus::Function::read_holding_registers
                                          : modbus::Function::read_input_registers;
  }

  void sent(std::uint8_t function, bool is_probe, Time now) { open_.push_back({function, is_probe, now}); }

  /// Settles the earliest open request with this function, and all before it. Returns whether the reply must be a
  /// probe's.
  bool answered(std::uint8_t function) {
    const bool only_probes =
        std::ranges::all_of(open_, [&](const Open& each) { return each.is_probe || each.function != function; });
    if (const auto first = first_with(function); first != open_.end()) open_.erase(open_.begin(), first + 1);
    return only_probes;
  }

 private:
  struct Open {
    std::uint8_t function = 0;
    bool is_probe = false;
    Time sent;
  };

  [[nodiscard]] std::deque<Open>::const_iterator first_with(std::uint8_t function) const {
    return std::ranges::find(open_, function, &Open::function);
  }

  Duration memory_;
  std::deque<Open> open_;
};

}  // namespace crevisim::bridge
