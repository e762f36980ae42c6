// Checks of traffic share their counting. Each must still give what a list of all requests gives.
#include "base/core/random.hpp"
#include "support/played.hpp"

namespace crevisim::test {
namespace {

constexpr std::string_view two_racks = R"({"devices": [
    {"name": "r0", "adapter": "GN-9289", "modules": ["GT-12DF", "GT-226F"]},
    {"name": "r1", "adapter": "GN-9289", "modules": ["GT-12DF", "GT-226F"]}]})";

/// Steps, each with a name, and the checks that hold after them.
class Diary {
 public:
  explicit Diary(std::uint64_t seed) : random_(seed) {}

  void add_step() {
    steps += formatted(R"({}{{"name": "s{}", )", steps.empty() ? "" : ", ", events_.size());
    Event& event =
        events_.emplace_back(Event{now_ms_, random_.below(2), random_.below(3) == 0 ? 0 : 3 + random_.below(2)});
    if (event.function != 0) {
      steps += formatted(R"("device": "r{}", "modbus": "0{} 0000 0001"}})", event.rack, event.function);
      return;
    }
    const std::uint64_t wait_ms = 1 + random_.below(50);
    now_ms_ += wait_ms;
    steps += formatted(R"("wait": "{}ms"}})", wait_ms);
  }

  void add_check() {
    const std::size_t since = random_.below(events_.size());
    const std::uint64_t rack = random_.below(3);  // 2 stands for both.
    const std::uint64_t function = 3 + random_.below(2);
    std::uint64_t requests = 0;
    std::uint64_t longest_ms = 0;
    std::optional<std::uint64_t> open_since_ms;
    for (std::size_t index = 0; index < events_.size(); ++index) {
      const Event& event = events_[index];
      if (event.function != function || (rack != 2 && event.rack != rack)) continue;
      if (index >= since) ++requests;
      if (index >= since && open_since_ms) longest_ms = std::max(longest_ms, event.time_ms - *open_since_ms);
      open_since_ms = std::max(event.time_ms, events_[since].time_ms);
    }
    if (open_since_ms) longest_ms = std::max(longest_ms, now_ms_ - *open_since_ms);
    steps += formatted(
        R"(, {{{}"expect": {{"traffic": {{"since": "s{}", "match": {{"function": {}}}, "requests": {}{}}}}}}})",
        rack == 2 ? "" : formatted(R"("device": "r{}", )", rack), since, function, requests,
        longest_ms == 0 ? "" : formatted(R"(, "gap_ms": {{"min": {0}, "max": {0}}})", longest_ms));
  }

  std::string steps;

 private:
  struct Event {
    std::uint64_t time_ms = 0;
    std::uint64_t rack = 0;
    std::uint64_t function = 0;  ///< 0 for a wait.
  };

  Random random_;
  std::uint64_t now_ms_ = 0;
  std::vector<Event> events_;
};

}  // namespace

TEST(TrafficCounts, ManyOverlappingChecksEachCountTheirOwnPart) {
  for (std::uint64_t seed = 0; seed < 20; ++seed) {
    Diary diary(seed);
    for (int step = 0; step < 60; ++step) {
      diary.add_step();
      diary.add_check();
    }
    ASSERT_EQ(play(diary.steps, two_racks).report(), "ok") << "seed " << seed;
  }
}

TEST(Clear, WithoutADeviceFindsThatNameOnEveryRackAndNoOther) {
  const auto stuck = [](int rack, int input, std::string_view name) {
    return formatted(
        R"({{"device": "r{}", "fault": {{"kind": "stuck", "signal": "slot1.in{}", "value": 1, "name": "{}"}}}}, )",
        rack, input, name);
  };
  const auto then = [](std::string_view cleared, int first, int second, int other) {
    return formatted(
        R"({{"clear": "{}"}}, {{"expect": {{"r0/slot1.in0": {}, "r1/slot1.in0": {}, "r1/slot1.in1": {}}}}}, )", cleared,
        first, second, other);
  };
  const std::string round = stuck(0, 0, "jam") + stuck(1, 0, "Jam") + stuck(1, 1, "jams") + then("JAM", 0, 0, 1) +
                            stuck(0, 0, "jam") + then("jams", 1, 0, 0) + stuck(1, 1, "jams") + then("all", 0, 0, 0);
  EXPECT_EQ(play(round + round + R"({"wait": "1ms"})", two_racks).report(), "ok");
}

}  // namespace crevisim::test
