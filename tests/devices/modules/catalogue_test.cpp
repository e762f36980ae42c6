#include "support/test_rack.hpp"

namespace crevisim::test {

TEST(Catalogue, EveryModuleFitsARackAndHasFieldsIfItIsSpecial) {
  for (const rack::ModulePtr& module : built_in_catalogue().modules()) {
    TestRack rack(formatted("{} {}", module->series == "G" ? "GN-9289" : "M9289", module->model));
    EXPECT_EQ(rack.firmware().rack().data(0, rack::Direction::in).size(), module->input_bytes);
    const bool is_special = module->id >> 12 == 5 || module->kind == &rack::block_of_bytes;
    EXPECT_FALSE(is_special && module->described_fields.empty()) << module->model;
  }
}

TEST(Catalogue, ParametersStartAndEndAtTheirDefaults) {
  TestRack rack(R"(GN-9289 {"modules": ["GT-5904", {"model": "GT-5001", "parameters": [3]}]})");
  rack.expect(
      "03 2011 0002 -> 03 04 0000 0001 \n 03 2031 0001 -> 03 02 0103 \n 10 2011 0002 04 0505 0505 -> 10 2011 0002");
  rack.harness().act(Action::factory_reset);
  rack.expect("03 2011 0002 -> 03 04 0000 0001 \n 03 2031 0001 -> 03 02 0100");
}

TEST(Catalogue, WhatWasStoredBeforeFourModulesHadParametersOpens) {
  const plant::Plant plant = rack_of(
      R"(GN-9289 GT-3804 GT-3888 GT-3928 GT-5114 GT-12DF {"signals": {"slot3.in0": 40000, "slot3.in1": -9000}})");
  auto& adapter = dynamic_cast<adapter::Adapter&>(*plant.devices().front().device);
  adapter.recall({"GN-9289", {"GT-3804", "GT-3888", "GT-3928", "GT-5114", "GT-12DF"}, {{"slot5.parameters", {7}}}});
  std::vector<Bytes> parameters;
  for (std::size_t slot = 0; slot < 5; ++slot) parameters.push_back(adapter.firmware().eeprom().parameters(slot));
  EXPECT_THAT(parameters, testing::ElementsAre(Bytes(8), Bytes(8), Bytes(10), Bytes(4), Bytes{7, 0}));
  TestRack rack(R"(GN-9289 GT-3928 {"signals": {"slot1.in0": 40000, "slot1.in1": -9000}})");
  rack.expect("04 0000 0002 -> 04 04 9C40 DCD8");
}

TEST(Bipolar, RangesAreSignedAroundZero) {
  TestRack rack(
      R"(GN-9289 {"modules": [{"model": "GT-3924", "parameters": [2, 3]}, {"model": "GT-3934", "range": "+-20 mA"}, "GT-4564"]})");
  for (const char* const channel : {"in0", "in1", "in2"}) rack.set(formatted("slot1.{}", channel), R"("-5 V")");
  rack.set("slot2.in0", R"("20 mA")");
  rack.set("slot2.in1", -32768);
  rack.expect("04 0000 0006 -> 04 0C FC01 F801 0000 0000 7FFF 8000 \n 06 0801 8001 -> 06 0801 8001");
  EXPECT_EQ(rack.get("slot3.out0") + ' ' + rack.get("slot3.out1"), "0 (0 V) -32767 (-10 V)");
  rack.fault(R"({"kind": "wire_break", "signal": "slot2.in0"})");
  EXPECT_EQ(rack.get("slot2.in0"), "0 (0 mA)");
}

TEST(AnalogInOut, HasTwoBitsForEachRangeAndEachFaultAction) {
  TestRack rack(
      R"(GN-9289 {"modules": [{"model": "GT-3C74", "parameters": [0, 0, 228, 0, 52, 2], "tags": {"in1": {"range": "1..5 V"}}},
                                        {"model": "GT-3C98", "parameters": [0, 1, 0, 0, 0, 192, 7, 0]}]})");
  rack.set("slot1.in1", R"("5 V")");
  rack.set("slot2.in4", R"("5 V")");
  rack.expect(
      "03 2011 0001 -> 03 02 0008 \n 10 0800 0004 08 0001 0FFF 0003 0004 -> 10 0800 0004 \n 06 1020 0001 -> 06 1020 "
      "0001");
  EXPECT_EQ(rack.get("slot1.in1") + rack.get("slot2.in4") + rack.get("slot1.out1"), "4095 (5 V)32767 (5 V)4095 (10 V)");
  rack.advance(100ms);
  rack.expect("03 0800 0004 -> 03 08 0234 0FFF 0000 0FFF \n 03 080A 0002 -> 03 04 0007 7FFF");
  EXPECT_THAT(error_of([] {
                rack_of(R"(GN-9289 {"modules": [{"model": "GT-3C74", "tags": {"out0": {"range": "0..5 V"}}}]})");
              }),
              HasSubstr("have only the range 0..10 V"));
}

TEST(Selectable, EachPointIsAnInputOrAnOutput) {
  TestRack rack(R"(GN-9289 {"modules": [{"model": "GT-1B7F", "parameters": [0, 255, 0, 1, 0, 2, 3]}]})");
  rack.set("slot1.in0", 1);
  rack.set("slot1.in8", 1);
  rack.expect("06 0800 0501 -> 06 0800 0501 \n 04 0000 0001 -> 04 02 0000");
  rack.advance(3ms);
  rack.expect("04 0000 0001 -> 04 02 0001 \n 06 1020 0001 -> 06 1020 0001");
  EXPECT_EQ(rack.get("slot1.out0") + rack.get("slot1.out8") + rack.get("slot1.out10"), "011");
  rack.advance(100ms);
  rack.expect("03 0800 0001 -> 03 02 0300");
}

TEST(Diagnosed, MasksInvertInputsAndSilenceTheirDiagnoses) {
  TestRack rack(R"(GN-9289 {"modules": [{"model": "GT-1658", "parameters": [3, 16]}, "GT-2428"]})");
  for (const char* const name :
       {"slot1.in1", "slot1.in2", "slot1.diagnostic4", "slot1.diagnostic5", "slot2.diagnostic7"})
    rack.set(name, 1);
  rack.expect("04 0000 0002 -> 04 04 2005 0080");
}

}  // namespace crevisim::test
