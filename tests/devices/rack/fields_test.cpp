#include "base/core/random.hpp"
#include "support/test_rack.hpp"

namespace crevisim::test {
namespace {

/// Behind a module of one byte, so that nothing starts a register.
std::string rack_with_fields(std::string_view fields) {
  return formatted(
      R"(GN-9289 {{"modules": ["GT-1238", {{"profile": {{"model": "GT-6001", "series": "G", "kind": "bytes",
                      "input_bytes": 7, "output_bytes": 4, {}}}}}]}})",
      fields);
}

std::string refusal_of_rack(const std::string& description) {
  return error_of([&] { rack_of(description); });
}

TEST(Fields, AreViewsOfTheBytesThatHoldThem) {
  TestRack rack("GN-9289 GT-3102 GT-5444");
  rack.set("slot1.weight1", -2);
  rack.set("slot1.in0", 0x34);
  rack.set("slot1.in1", 0x12);
  rack.set("slot1.esv1", 1);
  rack.expect("04 0000 0005 -> 04 0A 1234 0000 FFFE FFFF 8000");
  EXPECT_EQ(rack.raw("slot1.weight0"), 0x1234);
  EXPECT_EQ(rack.raw("slot1.in4"), 0xFE);
  rack.expect("10 0803 0002 04 03E8 01F4 -> 10 0803 0002");
  EXPECT_EQ(rack.get("slot2.frequency1") + ' ' + rack.get("slot2.duty1") + ' ' + rack.get("slot2.out7"), "1000 500 1");
  rack.set("field_power", 0);
  EXPECT_EQ(rack.raw("slot2.duty1"), 0);
  EXPECT_THAT(error_of([&] { rack.set("slot1.tare0", 1); }), HasSubstr("read-only: the device works it out itself"));
  EXPECT_THAT(error_of([&] { rack.set("slot1.wieght0", 1); }), HasSubstr("slot1.weight0 to slot1.weight1"));
}

TEST(Fields, OfAnyPlaceAndWidthChangeOnlyTheirOwnBits) {
  Random random(22);
  for (int round = 0; round < 300; ++round) {
    const std::size_t bits = 2 + random.below(31);
    const std::size_t offset = random.below(57 - bits);
    const std::int64_t value =
        static_cast<std::int64_t>(random.below(std::uint64_t{1} << bits)) - (std::int64_t{1} << (bits - 1));
    TestRack rack(rack_with_fields(
        formatted(R"("inputs": {{"x": {{"offset": {}, "bits": {}, "signed": true}}}})", offset, bits)));
    Bytes expected(8);
    for (std::size_t byte = 0; byte < 7; ++byte)
      rack.set(formatted("slot2.in{}", byte), expected[byte + 1] = low_byte(random.below(256)));
    rack.set("slot2.x", std::to_string(value));
    for (std::size_t bit = 0; bit < bits; ++bit) put_bit(expected, 8 + offset + bit, (value >> bit & 1) != 0);
    ASSERT_EQ(rack.ask("02 0000 0040"), "02 08 " + hex(expected)) << offset << ' ' << bits;
    ASSERT_EQ(rack.raw("slot2.x"), value);
  }
}

TEST(Fields, TakeTheUnitOfTheirProfileOrOfTheirTag) {
  TestRack own(rack_with_fields(
      R"("inputs": {"torque": {"offset": 8, "bits": 16, "signed": true, "unit": "Nm", "step": 0.5}})"));
  own.set("slot2.torque", R"("-3.5 Nm")");
  own.expect("04 0001 0001 -> 04 02 FFF9");
  const auto tagged = [](std::string_view tag) {
    return formatted(R"(GN-9289 {{"modules": [{{"model": "GT-3102", "tags": {{"weight0": {}}}}}]}})", tag);
  };
  TestRack rack(tagged(R"({"name": "hopper", "unit": "kg", "min": 0, "max": 50, "raw": [0, 50000]})"));
  rack.set("hopper", R"("12.5 kg")");
  EXPECT_EQ(rack.raw("slot1.weight0"), 12500);
  EXPECT_THAT(error_of([&] { rack.set("slot1.weight1", R"("50 %")"); }), HasSubstr("has no full scale"));
  EXPECT_THAT(refusal_of_rack(tagged(R"({"unit": "kg", "min": 0, "max": 50})")), HasSubstr("say which raw numbers"));
  EXPECT_THAT(refusal_of_rack(tagged(R"({"raw": [0, 50]})")), HasSubstr("which are missing"));
  EXPECT_THAT(refusal_of_rack(R"(GN-9289 GT-3102 GT-4114 {"wires": [{"from": "slot2.out0", "to": "slot1.weight0"}]})"),
              HasSubstr("no natural full scale"));
}

TEST(Fields, OneThatIsAWholeCountIsThatSignal) {
  TestRack rack("GN-9289 GT-5102");
  rack.fault(R"({"kind": "wire_break", "signal": "slot1.in0"})");
  rack.set("slot1.count0", R"("1 kHz")");
  rack.advance(1s);
  EXPECT_EQ(rack.raw("slot1.COUNT0"), 0);
  EXPECT_THAT(refusal_of_rack(R"(GN-9289 {"modules": [{"model": "GT-5102", "tags": {"in0": "a", "count0": "b"}}]})"),
              HasSubstr("are one signal"));
}

TEST(Fields, AFaultHoldsWhicheverNameIsSetOrRead) {
  TestRack rack("GN-9289 GT-3102 GT-5442");
  const auto on_byte = rack.fault(R"({"kind": "stuck", "signal": "slot1.in1", "value": 255})");
  const auto on_field = rack.fault(R"({"kind": "stuck", "signal": "slot1.weight1", "value": 7})");
  rack.set("slot1.weight0", 0x1234);
  rack.set("slot1.in5", 1);
  rack.expect("04 0000 0004 -> 04 08 FF34 0000 0007 0000");
  rack.harness().remove_fault(on_byte);
  rack.harness().remove_fault(on_field);
  rack.expect("04 0000 0004 -> 04 08 1234 0000 0100 0000");
  rack.expect("10 0801 0002 04 0001 0102 -> 10 0801 0002");
  rack.fault(R"({"kind": "stuck", "signal": "slot2.out3", "value": 3})");
  EXPECT_EQ(rack.get("slot2.duty0") + ' ' + rack.get("slot2.frequency0"), "770 1");
}

TEST(Fields, FaultsOnAFieldAndOnItsBytesComeAndGoInAnyOrder) {
  // The two low bytes of a weight, and the weight, which is stuck at their stuck values.
  constexpr std::array names{"slot1.in0", "slot1.in1", "slot1.weight0"};
  constexpr std::array stuck_at{0x11, 0x22, 0x2211};
  for (std::uint64_t seed = 0; seed < 10; ++seed) {
    Random random(seed);
    TestRack rack("GN-9289 GT-3102");
    std::array<std::optional<fault::FaultId>, 3> faults;
    std::array<int, 2> bytes{};
    for (int step = 0; step < 40; ++step) {
      const std::size_t which = random.below(3);
      if (random.below(2) == 0) {
        for (std::size_t byte = 0; byte < 2; ++byte) {
          if (which == byte || which == 2) bytes[byte] = static_cast<int>(random.below(256));
        }
        rack.set(names[which], which == 2 ? 256 * bytes[1] + bytes[0] : bytes[which]);
      } else if (const auto fault = std::exchange(faults[which], std::nullopt)) {
        rack.harness().remove_fault(*fault);
      } else {
        faults[which] =
            rack.fault(formatted(R"({{"kind": "stuck", "signal": "{}", "value": {}}})", names[which], stuck_at[which]));
      }
      const auto shown = [&](std::size_t byte) { return faults[byte] || faults[2] ? stuck_at[byte] : bytes[byte]; };
      ASSERT_EQ(rack.ask("04 0000 0001"), formatted("04 02 {:02X} {:02X}", shown(1), shown(0)))
          << "seed " << seed << ", step " << step;
    }
  }
}

TEST(Fields, ACarelessProfileIsRefused) {
  for (const auto& [fields, why] : std::to_array<std::pair<std::string_view, std::string_view>>({
           {R"("outputs": {"x": {"offset": 24, "bits": 16}})",
            "the field x ends at bit 39, but the module has 32 bits of outputs"},
           {R"("inputs": {"x": {"offset": 0, "bits": 8, "count": 8}})", "the field x7 ends at bit 63"},
           {R"("inputs": {"in": {"offset": 0, "count": 2}})", "looks like the name of a channel"},
           {R"("inputs": {"x": {"offset": 0}}, "outputs": {"X": {"offset": 0}})", "is taken"},
           {R"("inputs": {"x": {"offset": 0, "unit": "kg"}})", "only on or off"},
           {R"("inputs": {"x": {"offset": 0, "bits": 8, "step": 0.1}})", "needs its \"unit\""},
           {R"("inputs": {"x": {"offset": 0, "bits": 33}})", "1 to 32"},
       }))
    EXPECT_THAT(refusal_of_rack(rack_with_fields(fields)), HasSubstr(why));
}

TEST(Fields, FilesThatAreOlderThanThemOpen) {
  TestRack rack(R"(GN-9289 {"modules": [{"profile": {"model": "GT-5422", "extends": "GT-5422", "output_bytes": 3}},
                                        {"model": "GT-5442", "tags": {"out2": "slot2.duty0"}}]})");
  rack.expect("10 0800 0004 08 0000 0007 0500 0001 -> 10 0800 0004");
  EXPECT_EQ(rack.get("slot1.out2") + rack.get("slot2.duty0"), "75");
}

}  // namespace
}  // namespace crevisim::test
