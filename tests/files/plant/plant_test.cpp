#include "host/wiring/placement.hpp"
#include "support/test_rack.hpp"

namespace crevisim::test {
namespace {

plant::Plant plant_of(std::string_view text) { return {json::Document("r.json", text).root(), built_in_catalogue()}; }

std::string objection_to(std::string_view text) {
  return error_of([&] { wiring::place(plant_of(text).devices(), {}); });
}

std::string repeated_rack(std::string_view adapter, std::size_t count, std::string_view model) {
  return formatted(R"({{"adapter": "{}", "modules": [{}]}})", adapter,
                   joined(std::vector(count, json::literal(model)), ","));
}

std::string tcp_endpoints(std::string_view text, const plant::Listen& overrides = {}) {
  std::vector<std::string> endpoints;
  for (const wiring::Placement& each : wiring::place(plant_of(text).devices(), overrides))
    endpoints.push_back(each.tcp ? to_string(*each.tcp) : "off");
  return joined(endpoints, " ");
}

}  // namespace

TEST(RackFile, TakesNamesInAnyCaseAndSpacing) {
  plant::Plant plant =
      plant_of(R"({" Adapter": "gn9289 ", "MODULES": [" gt 12df", {"Model": "Gt-226f", "Tags": {"OUT0": " Lamp "}}]})");
  EXPECT_EQ(plant.devices()[0].device->describe({}).slots[0].model, "GT-12DF");
  EXPECT_EQ(plant.find_signal("LAMP", 0).info.name, "slot2.out0");
  EXPECT_EQ(plant.find_signal(" Slot1.IN15", 0).info.name, "slot1.in15");
}

TEST(RackFile, IsRefusedIfTheAdapterCannotHoldIt) {
  EXPECT_EQ(objection_to(repeated_rack("GL-9084", 16, "GT-1238")), "no error");
  EXPECT_EQ(objection_to(repeated_rack("GL-9084", 17, "GT-1238")),
            "r.json:1: modules: 17 modules, but this adapter holds 16");
  EXPECT_EQ(objection_to(repeated_rack("GL-9084", 8, "GT-311F")), "no error");
  EXPECT_THAT(objection_to(repeated_rack("GL-9084", 9, "GT-442F")),
              HasSubstr("288 bytes of outputs, but this adapter holds 256"));
  EXPECT_THAT(objection_to(repeated_rack("M9222", 8, "M311F")),
              HasSubstr("256 bytes of inputs, but this adapter holds 244"));
  EXPECT_THAT(objection_to(repeated_rack("GN-9289", 64, "GT-1238")), HasSubstr("holds 63"));
  EXPECT_THAT(objection_to(repeated_rack("M9222", 1, "GT-1238")),
              HasSubstr("modules[0]: the GT-1238 is of the G-Series"));
}

TEST(RackFile, EachMistakeGetsItsPlaceAndWhatWouldBeRight) {
  const std::vector<std::pair<std::string_view, std::string_view>> mistakes{
      {R"("moduels": [])", R"(unknown key "moduels"; did you mean "modules"?)"},
      {R"("modules": ["GT-12DG"])", R"(modules[0]: unknown module "GT-12DG"; did you mean "GT-12DF"?)"},
      {R"("modules": ["GT-417F"])", "its data sizes are not public"},
      {R"("modules": "GT-12DF")", R"(modules: expected a list in [ ], not "GT-12DF")"},
      {R"("modules": [{"model": "GT-1238", "parameters": [1, 2, 3]}])", "3 parameter bytes, but the GT-1238 has 2"},
      {R"("modules": [{"model": "GT-1238", "tags": {"in8": "a"}}])", "it has in0 to in7"},
      {R"("modules": [{"model": "GT-1238", "tags": {"in0": "a", "in1": "A"}}])", "is taken by slot1.in0"},
      {R"("modules": [{"model": "GT-1238", "tags": {"in0": "power"}}])", "is reserved"},
      {R"("modules": ["GT-1238"], "signals": {"slot1.in8": 1})", "there are slot1.in0 to slot1.in7"},
      {R"("modules": ["GT-2328"], "signals": {"slot1.out0": 1})", "slot1.out0 is read-only"},
      {R"("station": 248)", "station: expected a whole number from 1 to 247, not 248"},
      {R"("ip": "192.168.1")", "an IPv4 address"},
      {R"("mac": "00:14")", "a MAC address"},
      {R"("name": "../x")", "is no valid name"},
      {R"("quirks": {"read_past_image": "zero"})", R"(did you mean "zeros"?)"},
      {R"("listen": {"tcp": 70000})", R"(listen.tcp: "70000" is no port)"},
      {R"("version": 2, "unheard_of": 1)", "version 2 needs a newer crevisim"},
  };
  for (const auto& [members, message] : mistakes) {
    EXPECT_THAT(objection_to(formatted(R"({{"adapter": "GN-9289", {}}})", members)), HasSubstr(message));
  }
}

TEST(PlantFile, RepeatsARackOnConsecutivePortsOrAddresses) {
  constexpr std::string_view plant = R"({"devices": [
      {"name": "a", "adapter": "GN-9289", "count": 2},
      {"name": "b", "adapter": "GN-9289", "count": 2, "listen": {"tcp": 1503}},
      {"name": "c", "adapter": "GN-9289", "count": 2, "step": "address", "listen": {"bind": "127.0.0.255", "tcp": 502}}]})";
  EXPECT_EQ(plant_of(plant).devices()[3].name, "b-2");
  EXPECT_EQ(tcp_endpoints(plant),
            "127.0.0.1:1502 127.0.0.1:1505 127.0.0.1:1503 127.0.0.1:1504 127.0.0.255:502 127.0.1.0:502");
  EXPECT_EQ(tcp_endpoints(plant, {.tcp = plant::Port{true, 9000}}),
            "127.0.0.1:9000 127.0.0.1:9001 127.0.0.1:9002 127.0.0.1:9003 127.0.0.255:9000 127.0.1.0:9000");
}

TEST(PlantFile, OnFreePortsAnOptionIsForTheRacksThatHaveItAndKeepsItsPort) {
  const plant::Plant plant = plant_of(R"({"devices": [{"name": "a", "adapter": "M9222", "count": 2},
      {"name": "b", "adapter": "GD-ILM16C-MLP", "listen": {"tcp": 502}}]})");
  const auto placed = [&](const plant::Listen& given) {
    std::vector<wiring::Placement> placements = wiring::place_on_free_ports(plant.devices(), 0, given);
    wiring::fix_endpoints(plant.devices(), given, placements);
    return placements;
  };
  const auto fixed = placed({.rtu_over_tcp = plant::Port{true, 5020}, .socket = plant::Port{true, 2001}});
  EXPECT_EQ(fixed[0].rtu_over_tcp.value().endpoint.port, 5020);
  EXPECT_EQ(fixed[1].rtu_over_tcp.value().endpoint.port, 5021);
  EXPECT_FALSE(fixed[0].bus || fixed[2].rtu_over_tcp);
  EXPECT_EQ(fixed[2].bus.value().port, 2001);
  EXPECT_EQ(fixed[2].tcp.value().port, 0);

  const auto serial = placed({.serial = plant::parse_serial_target("pty")});
  EXPECT_TRUE(serial[0].serial.target.on);
  EXPECT_FALSE(serial[2].serial.target.on);
}

TEST(PlantFile, NamesBothDevicesOfACollision) {
  const auto two = [](std::string_view first, std::string_view second) {
    return objection_to(formatted(
        R"({{"devices": [{{"name": "a", "adapter": "M9222", "listen": {}}}, {{"name": "b", "adapter": "M9222", "listen": {}}}]}})",
        first, second));
  };
  EXPECT_THAT(two(R"({"tcp": 502})", R"({"tcp": 502})"), HasSubstr("a and b would both listen on TCP 127.0.0.1:502"));
  EXPECT_THAT(two(R"({"udp": 502})", R"({"udp": 502, "bind": "0.0.0.0"})"),
              HasSubstr("a and b would both listen on UDP"));
  EXPECT_THAT(two(R"({"serial": "pty:x"})", R"({"serial": "pty:x"})"), HasSubstr("a and b are both station 1"));
  EXPECT_THAT(objection_to(R"({"devices": [{"adapter": "M9222"}, {"adapter": "M9222"}]})"),
              HasSubstr("two devices are called \"rack\""));
  EXPECT_THAT(objection_to(R"({"devices": [{"adapter": "M9222", "count": 9, "listen": {"tcp": 65530}}]})"),
              HasSubstr("rack-7 would need port 65536"));
}

TEST(ProfileFile, IsCheckedAsStrictly) {
  const auto complaint = [](std::string_view text) {
    return error_of([&] {
      const json::Document document("p.json", text);
      const json::Field root = document.root();
      profile::Catalogue(built_in_catalogue()).add(std::span(&root, 1));
    });
  };
  const auto adapter_with = [&](std::string_view members) {
    return complaint(formatted(R"({{"adapters": [{{"model": "X-9000", "extends": "GN-9289", {}}}]}})", members));
  };
  EXPECT_THAT(adapter_with(R"("registers": {"0x1004": null})"),
              HasSubstr("0x101E has the part 0x1004, which is missing"));
  EXPECT_THAT(adapter_with(R"("registers": {"0x1200": {"name": "x", "behaviour": "status", "writable": true}})"),
              HasSubstr("only a setting"));
  EXPECT_THAT(adapter_with(R"("leds": {"MOD": [{"when": "not lnk", "state": "red"}]})"),
              HasSubstr(R"(did you mean "link"?)"));
  EXPECT_THAT(
      complaint(
          R"({"adapters": [{"model": "A-0001", "extends": "A-0002"}, {"model": "A-0002", "extends": "A-0001"}]})"),
      HasSubstr("in a circle"));
  EXPECT_THAT(complaint(R"({"adapters": [{"model": "A-0001"}]})"), HasSubstr("has no series"));
  EXPECT_THAT(complaint(R"({"module_types": [{"model": "GT-3115", "extends": "GT-3114", "channels": 5}]})"),
              HasSubstr("need 10 input_bytes, not 8"));
}

}  // namespace crevisim::test
