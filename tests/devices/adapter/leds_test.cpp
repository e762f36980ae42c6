// The manuals' LED tables, row by row.
#include "support/test_rack.hpp"

namespace crevisim::test {
namespace {

std::string leds_under(std::string_view description, std::string_view fault, std::string_view names) {
  TestRack rack(description);
  rack.fault(fault);
  return rack.leds(names);
}

std::string leds_with_master(std::string_view description, adapter::FieldbusState state, std::string_view names) {
  TestRack rack(description);
  rack.firmware().set_fieldbus_state(state);
  return rack.leds(names);
}

constexpr std::string_view eeprom_fault = R"({"kind": "eeprom_checksum"})";
constexpr std::string_view firmware_fault = R"({"kind": "firmware_fault"})";
constexpr std::string_view first_slot_pulled = R"({"kind": "module_removed", "slot": 1})";

}  // namespace

TEST(Leds, OfTheGn9289) {
  constexpr std::string_view description = "GN-9289 GT-1238";
  TestRack rack(description);
  EXPECT_EQ(rack.leds("MOD LINK ACTIVE IOS POWER"), "green green off green green");
  rack.ask("03 1000 0001");
  EXPECT_EQ(rack.leds("ACTIVE"), "flashing_green");
  rack.advance(1s);
  rack.set("link", 0);
  rack.set("field_power", 0);
  EXPECT_EQ(rack.leds("LINK ACTIVE POWER"), "off off off");
  EXPECT_EQ(TestRack(R"(GN-9289 {"serial_number": 0})").leds("MOD IOS"), "flashing_green flashing_red");
  EXPECT_EQ(leds_under(description, eeprom_fault, "MOD"), "flashing_red");
  EXPECT_EQ(leds_under(description, firmware_fault, "MOD"), "red");
  EXPECT_EQ(leds_under(description, R"({"kind": "bus_error", "status": 7})", "IOS"), "red");
  EXPECT_THAT(error_of([&] { rack.leds("NET"); }), HasSubstr("unknown signal"));
}

TEST(Leds, OfTheGl9084) {
  using enum adapter::FieldbusState;
  EXPECT_EQ(TestRack("GL-9084 GT-1238").leds("MOD NET ERR IOS"), "green flashing_green green green");
  EXPECT_EQ(TestRack(R"(GL-9084 {"signals": {"link": 0}})").leds("NET"), "off");
  EXPECT_EQ(leds_with_master("GL-9084", running, "NET ERR"), "green green");
  EXPECT_EQ(leds_with_master("GL-9084", minor_error, "ERR"), "flashing_red");
  EXPECT_EQ(leds_with_master("GL-9084", major_error, "ERR"), "red");
}

TEST(Leds, OfTheM9222) {
  using enum adapter::FieldbusState;
  constexpr std::string_view description = "M9222 M12DF";
  EXPECT_EQ(TestRack(description).leds("MOD NET DIA IOS"), "green off off green");
  EXPECT_EQ(TestRack(R"(M9222 {"serial_number": 0})").leds("MOD"), "flashing_green");
  EXPECT_EQ(leds_under(description, eeprom_fault, "MOD DIA"), "flashing_red off");
  EXPECT_EQ(leds_under(description, firmware_fault, "MOD DIA"), "red flashing_red");
  EXPECT_EQ(leds_under(description, first_slot_pulled, "IOS DIA"), "red flashing_red");
  EXPECT_EQ(leds_under(description, R"({"kind": "module_swapped", "slot": 1, "model": "M226F"})", "IOS DIA"),
            "flashing_red flashing_red");
  EXPECT_EQ(leds_under(description, R"({"kind": "bus_error", "status": 2})", "IOS DIA"), "flashing_green off");
  EXPECT_EQ(leds_with_master(description, waiting, "NET"), "flashing_green");
  EXPECT_EQ(leds_with_master(description, running, "NET"), "green");
  EXPECT_EQ(leds_with_master(description, timeout, "NET"), "flashing_red");
  EXPECT_EQ(leds_with_master(description, major_error, "NET"), "red");
}

TEST(Leds, OfTheGn948x) {
  using enum adapter::FieldbusState;
  constexpr std::string_view description = "GN-9483 GT-1238";
  EXPECT_EQ(TestRack(description).leds("MOD NET RUN IOS FIELD_POWER SYSTEM_POWER"),
            "green off green green green green");
  EXPECT_EQ(TestRack(R"(GN-9481 {"serial_number": 0, "signals": {"field_power": 0}})").leds("MOD IOS FIELD_POWER"),
            "flashing_green off off");
  EXPECT_EQ(TestRack(R"(GN-9481 GT-1238 {"signals": {"run_switch": 0}})").leds("RUN IOS"),
            "flashing_green flashing_green");
  EXPECT_EQ(leds_under(description, firmware_fault, "MOD"), "red");
  EXPECT_EQ(leds_under(description, R"({"kind": "program_error"})", "RUN"), "flashing_red");
  EXPECT_EQ(leds_under(description, first_slot_pulled, "IOS"), "flashing_red");
  EXPECT_EQ(leds_under(description, R"({"kind": "bus_error", "status": 3})", "IOS"), "red");
  EXPECT_EQ(leds_with_master(description, waiting, "NET"), "flashing_green");
  EXPECT_EQ(leds_with_master(description, safe, "NET"), "single_flash_green");
  EXPECT_EQ(leds_with_master(description, running, "NET"), "green");
  EXPECT_EQ(leds_with_master(description, minor_error, "NET"), "flashing_red");
  EXPECT_EQ(leds_with_master(description, major_error, "NET"), "red");
}

}  // namespace crevisim::test
