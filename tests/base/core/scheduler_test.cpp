#include "base/core/scheduler.hpp"

#include <deque>
#include <map>

#include "base/core/random.hpp"
#include "support/helpers.hpp"

namespace crevisim::test {

TEST(Scheduler, RunsRandomlySetTimersInOrderEachAtItsOwnTime) {
  for (std::uint64_t seed = 0; seed < 50; ++seed) {
    Random random(seed);
    Scheduler scheduler;
    std::deque<Timer> timers;
    std::vector<std::pair<Time, std::size_t>> ran;
    for (std::size_t i = 0; i < 40; ++i)
      timers.emplace_back(scheduler, [&, i] { ran.emplace_back(scheduler.now(), i); });

    std::multimap<Time, std::size_t> model;  // Keeps equal times in the order of insertion.
    for (int change = 0; change < 200; ++change) {
      const std::size_t which = random.below(timers.size());
      const Time due = random.below(5) == 0 ? never : Time(std::chrono::milliseconds(random.below(30)));
      timers[which].set(due);
      std::erase_if(model, [&](const auto& entry) { return entry.second == which; });
      if (due != never) model.emplace(due, which);
    }
    scheduler.advance_to(Time(1s));
    EXPECT_EQ(ran, decltype(ran)(model.begin(), model.end())) << "seed " << seed;
    EXPECT_EQ(scheduler.now(), Time(1s));
  }
}

TEST(Scheduler, StopsShortAfterTheGivenNumberOfTimers) {
  Scheduler scheduler;
  Timer timer(scheduler, [&] { timer.set_after(1ms); });
  timer.set_after(1ms);
  EXPECT_FALSE(scheduler.advance_to(Time(1h), 5));
  EXPECT_EQ(scheduler.now(), Time(5ms));
}

}  // namespace crevisim::test
