// A status is written as the AL status and its code.
#include "support/ethercat_master.hpp"

namespace crevisim::test {
namespace {

/// Output 1 has the fault value 1.
class EthercatStates : public testing::Test {
 protected:
  void SetUp() override { rack.expect("10 2031 0002 04 0000 0002 -> 10 2031 0002"); }

  void reach_op() {
    master.to_pre_op();
    master.to_safe_op(2, 1);
    master.cycle("0100 00");
    ASSERT_EQ(master.request("0800"), "08 00");
  }

  std::string outputs() { return rack.get("slot2.out0") + rack.get("slot2.out1"); }

  EthercatMaster master{R"(GN-9481 GT-1238 GT-226F {"signals": {"slot1.in2": 1, "dip": 165}})"};
  TestRack& rack = master.rack();
};

TEST_F(EthercatStates, GoUpOneAtATimeWithTheManualsLed) {
  EXPECT_EQ(master.status() + rack.leds("NET"), "01 00off");
  master.to_pre_op();
  EXPECT_EQ(rack.leds("NET"), "flashing_green");
  master.to_safe_op(2, 1);
  EXPECT_BYTES("0100 04 03", master.cycle("0100 00"));
  EXPECT_EQ(outputs() + rack.leds("NET"), "01single_flash_green");
  EXPECT_EQ(master.request("0800"), "08 00");
  EXPECT_EQ(outputs() + rack.leds("NET"), "10green");
  EXPECT_BYTES("00 00", master.datagram("0B 00 01000000", "00"));  // A buffer is opened by its first byte.
  EXPECT_BYTES("0300 01", master.datagram("0B 00 00000000", "0300"));
  EXPECT_BYTES("FFFF 04 01", master.datagram("0A 00 00000000", "FFFF FF"));
  rack.expect("03 0800 0001 -> 03 02 0003\n 06 0800 0000 -> 06 0800 0000");
  master.cycle("0300 00");
  EXPECT_EQ(outputs(), "11");
}

TEST_F(EthercatStates, RefuseEachWrongStepWithItsCode) {
  EXPECT_EQ(master.request("1400"), "11 11");
  EXPECT_EQ(rack.leds("NET"), "flashing_red");
  EXPECT_EQ(master.request("1800"), "11 11");
  EXPECT_EQ(master.request("1300"), "11 13");
  EXPECT_EQ(master.request("1500"), "11 12");
  EXPECT_EQ(master.request("1200"), "11 16");
  EXPECT_EQ(master.request("0100"), "01 00");
  master.to_pre_op();
  EXPECT_EQ(master.request("0300"), "12 11");
  EXPECT_EQ(master.request("1800"), "12 11");
  for (const auto* const wrong :
       {"0011 0300 64 00 01", "0011 0200 60 00 01", "8010 0200 64 00 01", "FE7F 0200 64 00 01"}) {
    master.write(0x0816, "00");
    master.write(0x0810, wrong);
    EXPECT_EQ(master.request("1400"), "12 1D") << wrong;
  }
  master.write(0x0816, "00");
  master.write(0x0810, "0011 0200 64 00 01 00  0511 0100 20 00 01 00");
  EXPECT_EQ(master.request("1400"), "12 1E");
}

TEST_F(EthercatStates, AMailboxOutsideTheVendorsSizesOrOnTopOfTheOtherIsRefused) {
  for (const auto* const wrong :
       {"0010 3F00 26 00 01 00  0012 0001 22 00 01 00", "0010 0001 26 00 01 00  0012 FD01 22 00 01 00",
        "0010 0001 26 00 01 00  8010 0001 22 00 01 00", "0010 0001 26 00 01 00  807F 0001 22 00 01 00",
        "800F 0001 26 00 01 00  0012 0001 22 00 01 00"}) {
    master.write(0x0800, "00*16");
    master.write(0x0800, wrong);
    EXPECT_EQ(master.request("1200"), "11 16") << wrong;
  }
}

TEST_F(EthercatStates, InSafeOpTheOutputsStaySafeWhateverModbusWrites) {
  master.to_pre_op();
  rack.expect("06 0800 0001 -> 06 0800 0001");
  EXPECT_EQ(outputs(), "10");
  master.to_safe_op(2, 1);
  rack.expect("06 0800 0005 -> 06 0800 0005");
  EXPECT_EQ(outputs(), "01");
  master.cycle("0100 00");
  master.request("0800");
  EXPECT_EQ(outputs(), "10");
  rack.advance(100ms);
  rack.expect("06 0800 0001 -> 06 0800 0001");
  EXPECT_EQ(master.status() + outputs(), "14 1B01");
  rack.harness().act(Action::power_cycle);
  rack.expect("06 0800 0001 -> 06 0800 0001");
  EXPECT_EQ(outputs(), "10");
}

TEST_F(EthercatStates, TheLogWarnsOnceWhenTheWatchdogIsSwitchedOffInOp) {
  reach_op();
  EXPECT_EQ(rack.log(), "");
  master.write(0x0420, "0000");
  EXPECT_THAT(rack.log(), HasSubstr("watchdog off, so the outputs stay on if the master stops; give register 0x0420"));
  master.cycle("0100 00");
  EXPECT_EQ(rack.log(), "");
}

// The writes are those of a public ENI for a GL-9086 with these modules.
TEST(EthercatVendorFiles, AMasterThatWasSetUpFromThemReachesOp) {
  EthercatMaster master{R"(GN-9481 GT-12FA GT-22BA {"signals": {"slot1.in31": 1}})"};
  master.reply_mailbox = 0x1200;
  master.mailbox_bytes = 256;
  master.write(0x0800, "0010000126000100");
  master.write(0x0808, "0012000122000100");
  master.write(0x0620, "00000009010000000D08000101000000");
  ASSERT_EQ(master.request("1200"), "02 00");
  const auto mailbox_state = [&] { return master.datagram("0A 00 00000009", "00"); };
  EXPECT_BYTES("00 01", mailbox_state());
  master.post("0A00 0000 00 03  0020 40 0010 00 00000000");
  EXPECT_BYTES("01 01", mailbox_state());
  EXPECT_BYTES("0A00 0000 00 13  0030 43 0010 00 89130000", master.fetch());
  EXPECT_BYTES("00 01", mailbox_state());

  master.write(0x0810, "0014040024000100");
  master.write(0x0818, "001A040020000100");
  master.write(0x0600, "00000001 0400 00 07 0014 00 02 01 000000  00000001 0400 00 07 001A 00 01 01 000000");
  ASSERT_EQ(master.request("0400"), "04 00");
  EXPECT_BYTES("00000080 03", master.datagram("0C 00 00000001", "01000000"));
  EXPECT_EQ(master.request("0800"), "08 00");
  EXPECT_THAT(master.rack().log(), HasSubstr("give sync manager 2 the control byte 0x64"));
  master.rack().advance(1h);
  EXPECT_EQ(master.rack().get("slot2.out0"), "1");
}

TEST_F(EthercatStates, AnErrorStaysUntilItIsAcknowledged) {
  EXPECT_EQ(master.request("0200"), "11 16");
  master.write(0x0800, "0010 8000 26 00 01 00  8010 8000 22 00 01 00");
  EXPECT_EQ(master.request("0200"), "11 16");
  EXPECT_EQ(master.request("1200"), "02 00");
}

TEST_F(EthercatStates, OpWaitsForOutputs) {
  master.to_pre_op();
  master.to_safe_op(2, 1);
  EXPECT_EQ(master.request("0800"), "04 00");
  rack.advance(9s);
  EXPECT_EQ(master.status(), "14 19");
  EXPECT_EQ(master.request("1800"), "04 00");
  master.cycle("0100 00");
  EXPECT_EQ(master.status() + outputs(), "08 0010");
}

TEST_F(EthercatStates, LeavingOpAppliesTheFaultActions) {
  reach_op();
  EXPECT_EQ(master.request("0500"), "14 12");
  EXPECT_EQ(outputs(), "01");
  EXPECT_EQ(master.request("1100"), "01 00");
  EXPECT_BYTES("0100 00 00", master.cycle("0100 00"));
}

TEST_F(EthercatStates, TheWatchdogRunsOutAfterExactlyItsTime) {
  reach_op();
  rack.advance(100ms - 1ns);
  master.write(0x1100, "01");  // Without its last byte a buffer is not handed over.
  EXPECT_EQ(master.status(), "08 00");
  rack.advance(1ns);
  EXPECT_EQ(master.status() + outputs() + rack.leds("NET"), "14 1B01red");
  EXPECT_BYTES("0000 01 01", master.read(0x0440, 3));
  EXPECT_BYTES("0100 04 01", master.cycle("0100 00"));

  master.write(0x0400, "A661");  // 1 ms
  master.write(0x0420, "0300");
  EXPECT_EQ(master.request("1800"), "04 00");
  master.cycle("0100 00");
  rack.advance(2ms);
  EXPECT_EQ(master.status(), "08 00");
  rack.advance(1ms);
  EXPECT_EQ(master.status(), "14 1B");
}

TEST_F(EthercatStates, WithoutTheWatchdogOnlyTheMasterFaultActionNoticesAPulledCable) {
  master.write(0x0420, "0000");
  reach_op();
  rack.set("link", 0);
  rack.advance(1h);
  EXPECT_EQ(outputs(), "10");
  rack.set("link", 1);
  EXPECT_BYTES("0030 60 0210 00 00000000", master.coe("0020 2F 0210 00 01000000"));
  rack.set("link", 0);
  EXPECT_EQ(outputs(), "01");
}

TEST_F(EthercatStates, SwitchingASyncManagerOffEndsTheStatesThatNeedIt) {
  reach_op();
  master.write(0x081E, "00");
  EXPECT_EQ(master.status() + outputs(), "12 1E01");
  master.write(0x0806, "00");
  EXPECT_EQ(master.status(), "11 16");
}

TEST_F(EthercatStates, TheDipSwitchIsTheIdentificationValue) {
  EXPECT_EQ(master.request("2100"), "21 A5");
  EXPECT_EQ(master.request("0100"), "01 00");
}

TEST_F(EthercatStates, APulledModuleStopsProcessDataUntilARestart) {
  reach_op();
  rack.fault(R"({"kind": "module_removed", "slot": 1})");
  EXPECT_EQ(master.status() + outputs() + rack.leds("NET"), "12 1801red");
  EXPECT_BYTES("0A00 0000 00 13 0010 02FF 02 0000000000", master.fetch());
  EXPECT_BYTES("0030 4F 0110 00 02000000", master.coe("0020 40 0110 00 00000000"));
  EXPECT_BYTES("0030 43 50F0 01 00000000", master.coe("0020 40 50F0 01 00000000"));
  rack.harness().clear_faults();
  EXPECT_EQ(master.request("1400"), "12 18");
  rack.harness().act(Action::power_cycle);
  reach_op();
}

TEST_F(EthercatStates, AFirmwareFaultLeavesItInInit) {
  reach_op();
  rack.fault(R"({"kind": "firmware_fault"})");
  EXPECT_EQ(master.request("1200"), "11 01");
  rack.harness().clear_faults();
  EXPECT_EQ(master.request("1200"), "02 00");
}

TEST(EthercatForms, ARackWithOnlyInputsNeedsNoOutputsForOp) {
  EthercatMaster master{"GN-9481 GT-1238"};
  master.to_pre_op();
  master.to_safe_op(0, 1);
  EXPECT_EQ(master.request("0800"), "08 00");
  EXPECT_BYTES("00 01", master.cycle("FF"));
}

TEST(EthercatForms, TheNonModularOneIsChosenOverModbusFromTheNextStart) {
  EthercatMaster master{R"(GN-9483 GT-1238 {"signals": {"slot1.in0": 1}})"};
  master.rack().expect("06 1616 0001 -> 06 1616 0001");
  master.to_pre_op();
  EXPECT_BYTES("0030 43 1810 02 83944E47", master.coe("0020 40 1810 02 00000000"));
  master.rack().harness().act(Action::power_cycle);
  master.to_pre_op();
  EXPECT_BYTES("0030 43 1810 02 83944F47", master.coe("0020 40 1810 02 00000000"));
  EXPECT_BYTES("0030 51 121C 00 0A000000 0400 0116 0216 0316 0416", master.coe("0020 50 121C 00 00000000"));
  EXPECT_BYTES("0030 43 041A 40 08404060", master.coe("0020 40 041A 40 00000000"));
  master.to_safe_op(256, 256);
  master.request("0800");
  Bytes data(512);
  data[255] = 0x5A;
  EXPECT_EQ(bytes_of(master.cycle(hex(data)))[256], 1);
  master.rack().expect("03 087F 0001 -> 03 02 5A00");
}

}  // namespace
}  // namespace crevisim::test
