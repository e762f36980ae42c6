#include "base/core/level.hpp"
#include "base/core/random.hpp"
#include "base/core/text.hpp"
#include "base/core/time.hpp"
#include "support/helpers.hpp"

namespace crevisim::test {

TEST(Level, ReadsQuantitiesInTheirUsualSpellings) {
  EXPECT_EQ(parse_level("0x0123"), (Level{291}));
  EXPECT_EQ(parse_level(" 12mA "), (Level{12, Unit::milliamp}));
  EXPECT_EQ(parse_level("500 mV"), (Level{0.5, Unit::volt}));
  EXPECT_EQ(parse_level("-40 °C"), (Level{-40, Unit::celsius}));
  EXPECT_DOUBLE_EQ(parse_level("212 degF").value, 100);
  EXPECT_EQ(parse_level("1.5 kHz"), (Level{1500, Unit::hertz}));
}

TEST(Level, SaysWhatIsWrong) {
  EXPECT_THAT(error_of([] { parse_level("4,5 mA"); }), HasSubstr("decimals with a point"));
  EXPECT_THAT(error_of([] { parse_level("3 bar"); }), HasSubstr("unknown unit"));
  EXPECT_THAT(error_of([] { parse_level("nan"); }), HasSubstr("neither a number"));
  EXPECT_THAT(error_of([] { parse_level("1e300 V"); }), HasSubstr("too large"));
  EXPECT_THAT(error_of([] { parse_level_range("20..4 mA"); }), HasSubstr("rising range"));
}

TEST(Level, ShowsNoMinusBeforeZero) {
  EXPECT_EQ(to_string(LevelRange{-0.0, 5}), "0..5");
  EXPECT_EQ(to_string(Level{-0.0}), "0");
  EXPECT_EQ(to_string(Level{-0.0, Unit::volt}), "0 V");
}

TEST(Duration, NeedsAUnitAndHasALimit) {
  EXPECT_EQ(parse_duration("1.5 s"), 1500ms);
  EXPECT_EQ(parse_duration("2MIN"), 120s);
  EXPECT_THAT(error_of([] { parse_duration("500"); }), HasSubstr("\"500ms\""));
  EXPECT_THAT(error_of([] { parse_duration("-1s"); }), HasSubstr("between 0 and 400 d"));
}

TEST(Text, KeepsControlCharactersAndStrayBytesOutOfALine) {
  EXPECT_EQ(printable("a\nb\x1B[0m\xFF온도"), R"(a\x0Ab\x1B[0m\xFF온도)");
  EXPECT_EQ(printable("\xED\xA0\x80"), R"(\xED\xA0\x80)");  // A lone surrogate
}

TEST(Text, SuggestsTheNearestName) {
  const auto keys = std::to_array<std::string_view>({"adapter", "modules", "delay_ms"});
  EXPECT_EQ(suggest("moduels", keys), "did you mean \"modules\"? Use adapter, modules or delay_ms");
  EXPECT_EQ(near_name("delay", keys), "delay_ms");
  EXPECT_EQ(near_name("slots", keys), "modules");
  EXPECT_EQ(near_name("can", std::to_array<std::string_view>({"pad", "tcp"})), std::nullopt);
  EXPECT_EQ(suggest("xyzzy", keys), "use adapter, modules or delay_ms");
}

TEST(Random, IsSplitMix64) {
  Random random(1234567);  // The reference implementation's usual test vector.
  EXPECT_EQ(random.next(), 6457827717110365317U);
  EXPECT_EQ(random.next(), 3203168211198807973U);
}

}  // namespace crevisim::test
