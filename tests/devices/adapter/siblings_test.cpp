// Adapters whose manuals are not public, and clients of the older S-Series.
#include "support/test_rack.hpp"

namespace crevisim::test {
namespace {

TEST(Siblings, AnM9289HasTheIdentityAndTheSizesOfItsEds) {
  TestRack rack("M9289 M7001 M12DF M225F");
  rack.expect("03 1000 0001 -> 03 02 02E5\n 03 1002 0001 -> 03 02 A000");
  const station::Station station = rack.on_bus().rack();
  EXPECT_EQ(station.settings().kind, Transport::enip);
  EXPECT_EQ(station.image(rack::Direction::in).size(), 3U);
  EXPECT_EQ(station.image(rack::Direction::out).size(), 2U);
}

TEST(Siblings, AGl9089Has16SlotsAndTheWatchdogFlagOfTheGn9289) {
  TestRack rack(R"(GL-9089 GT-226F {"registers": {"0x1020": 1}})");
  rack.advance(100ms);
  rack.expect("03 1119 0001 -> 03 02 8000\n 03 110E 0002 -> 03 04 9089 226F\n 03 1043 0001 -> 03 02 01F6");
  EXPECT_EQ(rack.firmware().profile().max_slots, 16U);
}

TEST(Siblings, NoneOfTheirRegistersClaimsAManual) {
  for (const std::string_view model : {"GL-9089", "M9289", "GN-9222"}) {
    const profile::AdapterPtr sibling = built_in_catalogue().adapter(model);
    for (const adapter::Registers* const registers : {&sibling->registers, &sibling->slot_registers}) {
      for (const auto& [address, item] : *registers)
        EXPECT_THAT(item.evidence, testing::AnyOf(adapter::Evidence::sibling, adapter::Evidence::assumed))
            << model << address;
    }
  }
}

TEST(Siblings, AnSSeriesClientFindsTheLiveSlotsAndBothDirectionsOnlyWithItsQuirk) {
  TestRack("GN-9289 GT-12DF GT-226F").expect("03 1117 0001 -> 83 02\n 03 2009 0001 -> 83 02");
  TestRack rack(R"(GN-9289 GT-12DF GT-226F GT-7641 {"quirks": {"absent_slot_data": "zeros"}})");
  rack.expect("03 1117 0001 -> 03 02 0007\n 03 1117 0002 -> 03 04 0007 0000");
  for (unsigned offset = 2; offset <= 9; ++offset)
    EXPECT_BYTES("03 02 0000", rack.ask(formatted("03 204{} 0001", offset)));
  rack.expect("03 204A 0001 -> 83 02\n 06 204B 0001 -> 86 02\n 03 2024 0001 -> 03 02 0800");
  rack.fault(R"({"kind": "module_removed", "slot": 2})");
  rack.expect("03 1117 0001 -> 03 02 0005");
}

}  // namespace
}  // namespace crevisim::test
