
#include <fmt/ranges.h>

#include "base/core/format.hpp"
#include "devices/adapter/adapter.hpp"
#include "devices/adapter/special_registers.hpp"
#include "devices/adapter/troubles.hpp"

namespace crevisim::adapter {
namespace {

constexpr std::uint16_t firmware_revision_register = 0x1003;

std::vector<Description::Fact> facts_of(const Firmware& firmware, Time now) {
  std::vector<Description::Fact> facts{{"serial_number", formatted("0x{:08X}", firmware.identity().serial_number)}};
  if (const auto revision = firmware.profile().registers.find(firmware_revision_register);
      revision != firmware.profile().registers.end()) {
    std::array<std::uint16_t, 1> word{};
    read_special(firmware, revision->first, Transport::tcp, now, word);
    facts.push_back({"firmware", formatted("{}.{:02}", high_byte(word[0]), low_byte(word[0]))});
  }
  if (firmware.profile().ethernet)
    facts.push_back({"mac", formatted("{:02X}", fmt::join(firmware.identity().mac, ":"))});
  for (const std::string_view name : {setting::ip, setting::netmask, setting::gateway}) {
    if (!firmware.eeprom().read(name).empty()) facts.push_back({std::string(name), to_string(firmware.address(name))});
  }
  if (!firmware.eeprom().read(Eeprom::clock_offset).empty()) {
    const auto [second, time, date, year] = to_clock_words(firmware.clock().read(now));
    facts.push_back({"clock", formatted("{}-{:02}-{:02} {:02}:{:02}:{:02}", year, high_byte(date), low_byte(date),
                                        high_byte(time), low_byte(time), second)});
  }
  facts.push_back({"station", std::to_string(firmware.presence().serial.station)});
  facts.push_back({"serial_line", to_string(firmware.presence().serial.line)});
  facts.push_back({"status", formatted("0x{:04X}", firmware.status())});
  facts.push_back({"internal_bus", std::string(name_of(firmware.bus().state(), bus_state_names))});
  if (!firmware.profile().fieldbus.empty()) facts.push_back({"fieldbus", firmware.profile().fieldbus});
  if (const auto& program = firmware.spec().program) facts.push_back({"program", printable(program->sources[1].name)});
  return facts;
}

Description::Image described(const rack::Rack& rack, rack::Direction direction) {
  return {direction == rack::Direction::in ? "input" : "output", rack::first_register(direction),
          pack_words(rack.image(direction).first(2 * rack.words(direction)))};
}

}  // namespace

Description Adapter::describe(Time now) {
  firmware_.rack().refresh(now);
  const AdapterSpec& profile = firmware_.profile();
  const rack::Rack& rack = firmware_.rack();
  Description description{.model = profile.model,
                          .description = profile.description,
                          .state = std::string(name_of(firmware_.phase(), phase_names)),
                          .has_ethernet = profile.ethernet,
                          .facts = facts_of(firmware_, now),
                          .troubles = troubles_of(firmware_, now),
                          .images = {described(rack, rack::Direction::in), described(rack, rack::Direction::out)}};
  if (firmware_.fieldbus_state() != FieldbusState::offline) {
    description.master = name_of(firmware_.fieldbus_state(), fieldbus_state_names);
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
    const Watchdog& watchdog = firmware_.watchdog();
    description.watchdog = {watchdog.time(), watchdog.left(now), watchdog.tripped(), watchdog.trips()};
  }
  return description;
}

}  // namespace crevisim::adapter
