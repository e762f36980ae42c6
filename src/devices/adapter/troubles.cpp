#include "devices/adapter/troubles.hpp"

#include "base/core/format.hpp"

namespace crevisim::adapter {
namespace {

using Troubles = std::vector<Description::Trouble>;

struct Symptom {
  Condition condition;
  std::string_view what;
  std::string_view remedy;
};

constexpr auto symptoms = std::to_array<Symptom>({
    {Condition::booting, "The adapter is starting", "Wait for it."},
    {Condition::iap, "The adapter waits for new firmware (IAP)",
     "Set DIP poles 1 to 8 below 254, release the reset button, and cycle the power."},
    {Condition::firmware_fault, "The firmware has failed", "Remove the fault."},
    {Condition::eeprom_fault, "The EEPROM's checksum is wrong", "Remove the fault, or let a client write any setting."},
    {Condition::dip_error, "The DIP switch gives no valid address", "Set another one, and cycle the power."},
    {Condition::no_serial_number, "The serial number is 0", "Give the rack file another one."},
    {Condition::bus_empty, "The rack has no modules", "Add one."},
    {Condition::bus_idle, "The internal bus is idle", "Remove the fault."},
    {Condition::bus_misconfigured, "The internal bus reports a wrong configuration", "Remove the fault."},
    {Condition::fieldbus_timeout, "The master of the native bus has timed out", "Let the master connect again."},
    {Condition::fieldbus_minor_error, "The native bus has refused its master's settings", "The log says which."},
    {Condition::fieldbus_major_error, "The native bus has an error", "The log says which."},
});

void add_module_troubles(const Firmware& firmware, Troubles& troubles) {
  const InternalBus& bus = firmware.bus();
  std::vector<std::string> away;
  for (std::size_t slot = 0; slot < bus.found().size(); ++slot) {
    if (!bus.in_place(slot)) away.push_back(std::to_string(slot + 1));
  }
  if (!away.empty()) {
    troubles.push_back({formatted("The module in slot {} is missing or wrong", listed(away, "and")),
                        bus.exchanging() ? "Put it back. The other modules run on."
                                         : "Put it back, and then cycle the power. Until then, all I/O stands still."});
  } else if (bus.is_forced() && (bus.state() == BusState::lost || bus.state() == BusState::degraded)) {
    troubles.push_back({"The internal bus reports a lost module", "Remove the fault."});
  } else if (bus.state() == BusState::lost) {
    troubles.push_back(
        {"The internal bus stopped when a module was pulled", "Cycle the power. Until then, all I/O stands still."});
  }
}

void add_modbus_troubles(const Firmware& firmware, Troubles& troubles) {
  if (!firmware.watchdog().tripped()) {
    troubles.push_back(
        {"A serial request had a wrong checksum", "Check the client's line settings. A good request clears this."});
    return;
  }
  troubles.push_back(
      {formatted("The watchdog has tripped, because no request came for {}", to_string(firmware.watchdog().time())),
       firmware.outputs_locked()
           ? "Auto recovery is off, so write the watchdog time (0x1020) again, or cycle the power."
           : "The outputs have taken their fault actions. The next request clears this."});
}

void add_program_troubles(const Conditions& holding, Troubles& troubles) {
  if (holding.has(Condition::program_error)) {
    troubles.push_back(
        {"The program has stopped at an error", "Mend the program or remove the fault, and cycle the power."});
  } else if (holding.has(Condition::program_erased)) {
    troubles.push_back({"The program is erased", "Go back to the file."});
  } else if (holding.has(Condition::program_stopped)) {
    troubles.push_back({"The controller is in STOP",
                        holding.has(Condition::run_switch) ? "Switch Run off and on again." : "Switch Run on."});
  }
}

}  // namespace

Troubles troubles_of(const Firmware& firmware, Time now) {
  const Conditions holding = firmware.conditions(now);
  const bool is_on = firmware.phase() != Phase::off;
  Troubles troubles = troubles_of_supplies(is_on, holding.has(Condition::field_power), holding.has(Condition::cable));
  if (!is_on) return troubles;
  for (const Symptom& symptom : symptoms) {
    if (holding.has(symptom.condition)) troubles.push_back({std::string(symptom.what), std::string(symptom.remedy)});
  }
  if (firmware.presence().on_serial && holding.has(Condition::cable) && !firmware.presence().on_network)
    troubles.push_back(
        {"The adapter asks for an address by BOOTP", "Wait up to 40 s, or switch DIP pole 9 off and cycle the power."});
  add_module_troubles(firmware, troubles);
  if (holding.has(Condition::modbus_error)) add_modbus_troubles(firmware, troubles);
  if (firmware.profile().plc) add_program_troubles(holding, troubles);
  return troubles;
}

}  // namespace crevisim::adapter
