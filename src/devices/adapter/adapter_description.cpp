
#include <fmt/ranges.h>

#include "base/core/format.hpp"
#include "devices/adapter/adapter.hpp"
#include "devices/adapter/special_registers.hpp"

namespace crevisim::adapter {
namespace {

constexpr std::uint16_t firmware_revision_register = 0x1003;

std::vector<Description::Fact> facts_of(const Machine& machine, Time now) {
  std::vector<Description::Fact> facts{{"serial_number", formatted("0x{:08X}", machine.identity().serial_number)}};
  if (const auto revision = machine.profile().registers.find(firmware_revision_register);
      revision != machine.profile().registers.end()) {
    std::array<std::uint16_t, 1> word{};
    read_special(machine, revision->first, Transport::tcp, now, word);
    facts.push_back({"firmware", formatted("{}.{:02}", high_byte(word[0]), low_byte(word[0]))});
  }
  if (machine.profile().ethernet) facts.push_back({"mac", formatted("{:02X}", fmt::join(machine.identity().mac, ":"))});
  for (const std::string_view name : {setting::ip, setting::netmask, setting::gateway}) {
    if (!machine.eeprom().read(name).empty()) facts.push_back({std::string(name), to_string(machine.address(name))});
  }
  if (!machine.eeprom().read(Eeprom::clock_offset).empty()) {
    const auto [second, time, date, year] = to_clock_words(machine.clock(now));
    facts.push_back({"clock", formatted("{}-{:02}-{:02} {:02}:{:02}:{:02}", year, high_byte(date), low_byte(date),
                                        high_byte(time), low_byte(time), second)});
  }
  facts.push_back({"station", std::to_string(machine.presence().station)});
  facts.push_back({"serial_line", to_string(machine.presence().line)});
  facts.push_back({"status", formatted("0x{:04X}", machine.status())});
  facts.push_back({"internal_bus", std::string(name_of(machine.bus().state(), bus_state_names))});
  if (!machine.profile().fieldbus.empty()) facts.push_back({"fieldbus", machine.profile().fieldbus});
  return facts;
}

Description::Image image_of(const rack::Rack& rack, rack::Direction direction) {
  return {direction == rack::Direction::in ? "input" : "output", rack::first_register(direction),
          pack_words(rack.image(direction).first(2 * rack.words(direction)))};
}

}  // namespace

Description Adapter::describe(Time now) {
  machine_.rack().refresh(now);
  const AdapterSpec& profile = machine_.profile();
  const rack::Rack& rack = machine_.rack();
  Description description{.model = profile.model,
                          .description = profile.description,
                          .state = std::string(name_of(machine_.phase(), phase_names)),
                          .has_ethernet = profile.ethernet,
                          .facts = facts_of(machine_, now),
                          .images = {image_of(rack, rack::Direction::in), image_of(rack, rack::Direction::out)}};
  if (machine_.fieldbus_state() != FieldbusState::offline) {
    description.master = name_of(machine_.fieldbus_state(), fieldbus_state_names);
    description.facts.push_back({"fieldbus_state", description.master});
  }
  for (std::size_t slot = 0; slot < rack.slot_count(); ++slot) {
    const rack::ModuleSpec& module = rack.module(slot).spec();
    const ByteView parameters = rack.module(slot).parameters();
    description.slots.push_back({.model = module.model,
                                 .kind = std::string(module.kind->name),
                                 .description = module.description,
                                 .evidence = std::string(name_of(module.evidence, rack::module_evidence_names)),
                                 .present = rack.present(slot),
                                 .parameters = {parameters.begin(), parameters.end()}});
  }
  if (profile.find_setting(setting::watchdog_time) != nullptr) {
    const Watchdog& watchdog = machine_.watchdog();
    description.watchdog = {watchdog.time(), watchdog.left(now), watchdog.tripped(), watchdog.trips()};
  }
  return description;
}

}  // namespace crevisim::adapter
