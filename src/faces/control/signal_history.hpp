#pragma once

#include <deque>
#include <map>

#include "host/simulator/simulator.hpp"

namespace crevisim::control {

/// The recent past of signals, for a plot that is opened later. It takes samples in real time, while something moves.
class SignalHistory final : private harness::Watcher {
 public:
  static constexpr Duration sampling_time = 100ms;
  /// Of one signal. Only changes are kept, so they cover half a minute at least.
  static constexpr std::size_t most_points = 320;
  /// The first signals are followed from the start. So are the last few others that have been asked for, from then on.
  static constexpr std::size_t signals_from_the_start = 2048;
  static constexpr std::size_t signals_on_request = 256;

  struct Point {
    Time time;
    std::int64_t raw = 0;
    std::optional<Level> quantity;
  };

  explicit SignalHistory(simulator::Simulator& simulator);

  /// Oldest first, and up to now.
  const std::vector<Point>& points_of(harness::Harness& harness, SignalId signal);

 private:
  struct Book {
    std::uint32_t revision = 0;
    std::size_t from_the_start = 0;
    bool stirred = true;
    std::map<SignalId, std::vector<Point>> signals;
  };

  void changed(harness::Harness& harness) override;
  void open(const harness::Harness& harness, Book& book);
  void sample(const harness::Harness& harness, Book& book);
  static void sample(const harness::Harness& harness, SignalId signal, std::vector<Point>& points);
  void tick();

  std::map<const harness::Harness*, Book> books_;
  std::deque<std::pair<const harness::Harness*, SignalId>> requested_;
  std::size_t room_ = signals_from_the_start;
  bool ticking_ = false;
  Timer tick_;
  harness::Watchers::Subscription subscription_;
};

}  // namespace crevisim::control
