#include "support/test_rack.hpp"

namespace crevisim::test {

TEST(GBus, APulledModuleFreezesTheInputsUntilARestartWithItBack) {
  TestRack rack(R"(GN-9289 GT-12DF GT-1238 {"signals": {"slot1.in0": 1}})");
  const auto pulled = rack.fault(R"({"kind": "module_removed", "slot": 2})");
  rack.set("slot1.in0", 0);
  rack.expect("04 0000 0001 -> 04 02 0001\n 08 0001 0000 -> 08 0001 0000\n 03 1119 0001 -> 03 02 0002");
  rack.harness().remove_fault(pulled);
  rack.set("slot1.in1", 1);
  rack.expect("08 0001 0000 -> 08 0001 0000\n 03 1119 0001 -> 03 02 0000\n 04 0000 0001 -> 04 02 0002");
}

TEST(GBus, ARestartFindsASwappedModuleAndMovesTheImageAndClearsTheParameters) {
  TestRack rack(
      R"(GN-9289 {"modules": ["GT-12DF", {"model": "GT-1238", "parameters": [3]}], "signals": {"slot1.in1": 1, "slot2.in0": 1}})");
  rack.expect("04 0000 0002 -> 04 04 0002 0001");
  rack.fault(R"({"kind": "module_swapped", "slot": 1, "model": "GT-1238"})");
  rack.expect(R"(
    03 1119 0001 -> 03 02 0002
    08 0001 0000 -> 08 0001 0000
    03 1119 0001 -> 03 02 0000
    03 110E 0003 -> 03 06 9289 1238 1238
    04 0000 0001 -> 04 02 0102
    04 0001 0001 -> 84 02
    03 2031 0001 -> 03 02 0000)");
  rack.harness().clear_faults();
  rack.expect("03 1119 0001 -> 03 02 0002\n 08 0001 0000 -> 08 0001 0000\n 04 0000 0002 -> 04 04 0002 0001");
}

TEST(GBus, AnyModuleCanStandInForAnyOther) {
  for (const rack::ModulePtr& module : built_in_catalogue().modules()) {
    if (module->series != "G" || module->model == "GT-3114" || module->model == "GT-4114") continue;
    TestRack rack(R"(GN-9289 GT-3114 GT-4114 {"signals": {"slot1.in3": "12 mA"}})");
    for (const int slot : {1, 2})
      rack.fault(formatted(R"({{"kind": "module_swapped", "slot": {}, "model": "{}"}})", slot, module->model));
    rack.harness().act(Action::power_cycle);
    rack.expect(formatted("03 202E 0001 -> 03 02 {:04X}", module->id));
    EXPECT_EQ(rack.raw("slot2.out3"), 0) << module->model;
  }
}

TEST(MBus, WithoutHotSwapAPulledModuleStopsEverything) {
  TestRack rack("M9222 M12DF M225F");
  rack.expect("06 1060 0001 -> 06 1060 0001\n 06 0800 0001 -> 06 0800 0001");
  rack.fault(R"({"kind": "module_removed", "slot": 1, "duration_ms": 10})");
  rack.advance(10ms);
  rack.expect("03 1119 0001 -> 03 02 0005\n 03 1062 0001 -> 03 02 0000");
  EXPECT_EQ(rack.raw("slot2.out0"), 0);
}

TEST(MBus, ReportsFailedSlotsUpToTheLast) {
  std::string description = "M9222";
  for (int slot = 1; slot <= 63; ++slot) description += " M2328";
  TestRack rack(description);
  rack.expect("06 081F 0001 -> 06 081F 0001");
  for (const int slot : {17, 63}) rack.fault(formatted(R"({{"kind": "module_removed", "slot": {}}})", slot));
  rack.expect("03 1063 0004 -> 03 08 0000 0001 0000 4000");
  EXPECT_EQ(rack.raw("slot63.out0"), 0);
  rack.harness().clear_faults();
  EXPECT_EQ(rack.raw("slot63.out0"), 1);
}

TEST(RackFaults, AreCheckedAgainstTheRack) {
  TestRack rack("GL-9084 GT-1238");
  const auto complaint = [&](std::string_view fault) { return error_of([&] { rack.fault(fault); }); };
  EXPECT_THAT(complaint(R"({"kind": "module_removed", "slot": 2})"), HasSubstr("the rack has 1 slot"));
  EXPECT_THAT(complaint(R"({"kind": "module_swapped", "slot": 1, "model": "M1238"})"), HasSubstr("takes G-Series"));
  EXPECT_THAT(complaint(R"({"kind": "bus_error", "status": 1})"), HasSubstr("use 0, 2, 3, 4, 5, 6, 7, 8 or 9"));
  EXPECT_THAT(complaint(R"({"kind": "program_error"})"), HasSubstr("runs no program"));
  EXPECT_THAT(complaint(R"({"kind": "firmware_fault", "count": 1})"), HasSubstr("limit it with duration_ms"));
  EXPECT_TRUE(rack.harness().faults().empty());
}

}  // namespace crevisim::test
