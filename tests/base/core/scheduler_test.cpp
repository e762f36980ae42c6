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
    using Moment = std::pair<Time, std::uint32_t>;
    std::vector<std::pair<Moment, std::size_t>> ran;
    const auto turn_of = [&](std::size_t timer) { return static_cast<std::uint32_t>(timer % (1 + seed % 4)); };
    for (std::size_t i = 0; i < 40; ++i)
      timers.emplace_back(
          scheduler, [&, i] { ran.emplace_back(std::pair(scheduler.now(), turn_of(i)), i); }, turn_of(i));

    std::multimap<Moment, std::size_t> model;  // Keeps equal moments in the order of insertion.
    for (int change = 0; change < 200; ++change) {
      const std::size_t which = random.below(timers.size());
      const Time due = random.below(5) == 0 ? never : Time(std::chrono::milliseconds(random.below(30)));
      timers[which].set(due);
      std::erase_if(model, [&](const auto& entry) { return entry.second == which; });
      if (due != never) model.emplace(Moment(due, turn_of(which)), which);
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
