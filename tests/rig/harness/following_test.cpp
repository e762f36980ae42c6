// A wire looks again only when its source may have changed. It must never miss a change, wherever that comes from.
#include "base/core/random.hpp"
#include "support/programs.hpp"

namespace crevisim::test {
namespace {

using Joint = std::pair<std::string, std::string>;

constexpr std::size_t slots = 40;

/// Each joint has an input of its own as its far end, and starts at any signal that came before.
struct Tangle {
  explicit Tangle(Random& random) {
    std::vector<std::string> sources = settable;
    for (const char* const name : {"slot41.out0", "slot41.out1", "plc.main.blink", "plc.main.copy", "plc.main.seen"})
      sources.emplace_back(name);
    for (std::size_t slot = 1; slot <= slots; ++slot) {
      modules += R"("GT-1238", )";
      parts += formatted(R"({}{{"name": "c{}", "kind": "cylinder", "stroke_ms": {}, "extend": "{}"}})",
                         slot > 1 ? ", " : "", slot, 1 + random.below(30), sources[random.below(sources.size())]);
      sources.push_back(formatted("c{}.extended", slot));
      for (std::size_t channel = 1; channel <= 2; ++channel) {
        const auto& [from, to] =
            joints.emplace_back(sources[random.below(sources.size())], formatted("slot{}.in{}", slot, channel));
        wires += formatted(R"({}{{"from": "{}", "to": "{}"}})", joints.size() > 1 ? ", " : "", from, to);
        sources.push_back(to);
      }
    }
  }

  std::vector<std::string> settable{"slot1.in0", "slot2.in0", "slot30.in0", "slot40.in0", "plc.main.given"};
  std::vector<Joint> joints;
  std::string modules;
  std::string parts;
  std::string wires;
};

void disturb(TestRack& rack, const Tangle& tangle, Random& random) {
  const std::string& signal = tangle.settable[random.below(tangle.settable.size())];
  switch (random.below(8)) {
    case 0: rack.ask(formatted("05 1001 {}00", random.below(2) == 0 ? "FF" : "00")); break;
    case 1: rack.set(signal, R"({"square": {"period_ms": 14}})"); break;
    case 2: rack.fault(R"({"kind": "stuck", "signal": "slot30.in0", "value": 1, "duration_ms": 20})"); break;
    case 3: rack.set("field_power", random.below(4) == 0 ? 0 : 1); break;
    case 4: rack.set(signal, static_cast<int>(random.below(2))); break;
    default: rack.advance(std::chrono::milliseconds(random.below(25)));
  }
}

TEST(Following, NoWireInATangleIsEverBehindItsSource) {
  const SourceFile file(main_program("given, copy, blink : BOOL; seen AT %IX0.0 : BOOL; lamp AT %QX0.0 : BOOL;",
                                     "copy := given; blink := NOT blink AND seen; lamp := copy;"));
  for (std::uint64_t seed = 0; seed < 8; ++seed) {
    Random random(seed);
    const Tangle tangle(random);
    TestRack rack(formatted(R"(GN-9482 {{"program": {}, "modules": [{}"GT-226F"], "parts": [{}], "wires": [{}]}})",
                            file.json(), tangle.modules, tangle.parts, tangle.wires));
    for (int step = 0; step < 60; ++step) {
      disturb(rack, tangle, random);
      for (const auto& [from, to] : tangle.joints)
        ASSERT_EQ(rack.raw(to), rack.raw(from)) << from << " to " << to << ", seed " << seed << ", step " << step;
    }
  }
}

TEST(Following, ACounterAtRestNeedsNoWatching) {
  TestRack rack("GN-9289 GT-5102");
  rack.set("slot1.in0", R"("100 Hz")");
  EXPECT_TRUE(rack.harness().drifting());
  rack.advance(1s);
  rack.set("slot1.in0", R"("0 Hz")");
  EXPECT_FALSE(rack.harness().drifting());
  EXPECT_EQ(rack.get("slot1.in0"), "100 (0 Hz)");
  rack.set("slot1.in0", R"({"ramp": {"min": "0 Hz", "max": "100 Hz", "period_ms": 1000}})");
  EXPECT_EQ(rack.get("slot1.in0"), "100 (0 Hz)");
  EXPECT_TRUE(rack.harness().drifting());
}

}  // namespace
}  // namespace crevisim::test
