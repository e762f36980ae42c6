// A rack, plant, profile, scenario or state file. What is accepted must then also run.
#include <deque>

#include "faces/scenario/flaws.hpp"
#include "faces/scenario/reader.hpp"
#include "fuzz/targets.hpp"
#include "host/simulator/state_folder.hpp"
#include "host/wiring/placement.hpp"
#include "support/test_rack.hpp"
#include "wire/modbus/client.hpp"

namespace crevisim::fuzz {
namespace {

void exercise(plant::Plant plant, const std::optional<Memory>& memory = std::nullopt) {
  constexpr std::size_t most_devices = 8;
  if (plant.devices().size() > most_devices) return;
  Scheduler time;
  harness::Stage stage{.device_time = &time, .line_time = &time, .random = Random(1)};
  std::deque<harness::Harness> devices;
  for (plant::PlannedDevice& planned : plant.devices()) {
    devices.emplace_back(stage, planned.name, std::move(planned.device), planned.signals,
                         std::move(planned.all_signals));
    if (memory) devices.back().recall(*memory);
    devices.back().start();
  }
  std::deque<harness::FieldWire> links;
  for (const stimulus::WireSpec& link : plant.wires())
    links.emplace_back(devices[link.from.device], devices[link.to.device], link);
  time.advance_to(time.now() + 250ms);
  for (harness::Harness& device : devices) {
    for (const std::uint16_t address : Words{0x0000, 0x0800, 0x1005, 0x101E, 0x1020, 0x1050, 0x1113, 0x2000, 0x200F}) {
      Answer answer;
      const modbus::Pdu request = modbus::read_request(modbus::Function::read_holding_registers, {address, 1});
      device.ask_directly({Transport::tcp, request.view()}, answer);
    }
    for (SignalId id = 0; id < device.signals().signal_count(); ++id) device.read(id);
    device.describe();
  }
}

void exercise_rack(const std::string& rack, const profile::Catalogue& catalogue,
                   const std::optional<Memory>& memory = std::nullopt) {
  may_refuse([&] { exercise({json::Document("", rack).root(), catalogue}, memory); });
}

void exercise_profiles(const json::Field& root) {
  profile::Catalogue catalogue = test::built_in_catalogue();
  catalogue.add(std::span(&root, 1));
  // The built-in ones are shared with the catalogue that this is a copy of.
  const auto is_new = [](const auto& each, const auto& old) { return std::ranges::find(old, each) == old.end(); };
  const auto old_adapters = test::built_in_catalogue().adapters();
  const auto old_modules = test::built_in_catalogue().modules();
  for (const auto& adapter : catalogue.adapters()) {
    if (is_new(adapter, old_adapters))
      exercise_rack(formatted(R"({{"adapter": {}, "modules": ["GT-12DF"]}})", json::literal(adapter->model)),
                    catalogue);
  }
  for (const auto& module : catalogue.modules()) {
    if (is_new(module, old_modules))
      exercise_rack(formatted(R"({{"adapter": "GN-9289", "modules": [{}]}})", json::literal(module->model)), catalogue);
  }
}

void read_any(std::string_view text) {
  const profile::Catalogue& catalogue = test::built_in_catalogue();
  const json::Document document("file", text);
  const json::Field root = document.root();
  if (profile::is_profile(root)) return exercise_profiles(root);
  if (root.has("rack")) {
    // The plant is read here, so that no input can name a file to open.
    const plant::Plant plant(root["rack"], catalogue);
    const scenario::Scenario scenario = scenario::read_scenario(root, plant, catalogue);
    flaws_of(scenario, {&plant});
    flaws_of(scenario, {&plant, [](std::size_t) { return modbus_transports; }});
    return;
  }
  plant::Plant plant(root, catalogue);
  wiring::place(plant.devices(), {});
  exercise(std::move(plant));
}

}  // namespace

void files(ByteView input) {
  // These keys name files, which no input may open.
  const std::string text = lower(as_text(input));
  if (text.find("\"program\"") != std::string::npos || text.find("\"logic\"") != std::string::npos) return;
  may_refuse([&] { read_any(as_text(input)); });
  may_refuse([&] {
    const Memory memory = simulator::decode_state("file", as_text(input));
    exercise_rack(R"({"adapter": "GN-9289", "modules": ["GT-12DF", "GT-226F"]})", test::built_in_catalogue(), memory);
  });
}

}  // namespace crevisim::fuzz
