#include "support/test_rack.hpp"

namespace crevisim::test {
namespace {

std::string troubles_in(TestRack& rack) {
  std::string text;
  for (const auto& [what, remedy] : rack.harness().describe().troubles) text.append(what).append(". ").append(remedy);
  return text;
}

}  // namespace

TEST(Troubles, AHealthyRackHasNone) {
  for (const char* const description :
       {"GN-9289 GT-12DF", "GL-9084 GT-12DF", "M9222 M12DF", "GN-9481 GT-12DF", "GD-ILM16C-MLP"}) {
    TestRack rack(description);
    EXPECT_EQ(troubles_in(rack), "") << description;
    rack.set("link", 0);
    EXPECT_THAT(troubles_in(rack), HasSubstr("cable")) << description;
  }
}

TEST(Troubles, ALockedWatchdogIsClearedAsItsRemedySays) {
  TestRack rack("GN-9289 GT-226F");
  rack.ask("06 1023 0000");
  rack.ask("06 1020 0001");
  rack.advance(100ms);
  rack.ask("03 0800 0001");
  EXPECT_THAT(troubles_in(rack), HasSubstr("write the watchdog time (0x1020) again"));
  rack.ask("06 1020 0001");
  EXPECT_EQ(troubles_in(rack), "");
}

TEST(Troubles, HotSwapNeedsNoPowerCycle) {
  TestRack rack("M9222 M7001 M12DF M225F");
  rack.fault(R"({"kind": "module_removed", "slot": 2})");
  EXPECT_EQ(troubles_in(rack), "The module in slot 2 is missing or wrong. Put it back. The other modules run on.");
  rack.harness().clear_faults();
  EXPECT_EQ(troubles_in(rack), "");
}

TEST(Troubles, AControllerSaysHowItComesOutOfStop) {
  TestRack rack("GN-9481 GT-12DF");
  rack.set("reset_switch", 1);
  rack.set("reset_switch", 0);
  EXPECT_EQ(troubles_in(rack), "The controller is in STOP. Switch Run off and on again.");
  rack.set("run_switch", 0);
  rack.set("run_switch", 1);
  EXPECT_EQ(troubles_in(rack), "");
}

TEST(Troubles, EachFaultOfTheAdapterHasWordsAndGoesWithItsFault) {
  for (const char* const fault :
       {R"({"kind": "eeprom_checksum"})", R"({"kind": "firmware_fault"})", R"({"kind": "bus_error", "status": 2})"}) {
    TestRack rack("GN-9289 GT-12DF");
    rack.fault(fault);
    EXPECT_THAT(troubles_in(rack), HasSubstr("Remove the fault")) << fault;
    rack.harness().clear_faults();
    EXPECT_EQ(troubles_in(rack), "") << fault;
  }
}

}  // namespace crevisim::test
