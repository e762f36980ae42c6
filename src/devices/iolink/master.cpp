#include "devices/iolink/master.hpp"

#include <fmt/ranges.h>

#include "base/core/error.hpp"
#include "base/core/format.hpp"
#include "base/core/octets.hpp"
#include "devices/iolink/parameters.hpp"
#include "devices/iolink/registers.hpp"
#include "wire/modbus/advice.hpp"

namespace crevisim::iolink {
namespace {

Description::Slot slot_of(const Port& port, const PortSpec& wired, std::size_t number) {
  const Mode mode = port.mode();
  Description::Slot slot{
      .model = std::string(name_of(mode, mode_names)), .kind = "iolink", .evidence = "documented", .port = number};
  if (is_input(mode) || is_output(mode)) slot.kind = is_input(mode) ? "digital_in" : "digital_out";
  slot.description = mode == Mode::iolink ? "No device" : "Digital port";
  const DeviceSpec* const device = port.plugged() != nullptr ? &port.plugged()->spec() : wired.device.get();
  if (mode == Mode::unused) {
    slot.description = device != nullptr ? "Not used, though a device is plugged in" : "Not used";
    slot.kind = Description::unused;
  } else if (mode == Mode::iolink && device != nullptr) {
    slot.model = device->model;
    slot.description = device->description;
    slot.evidence = "user";
    slot.present = port.plugged() != nullptr;
  }
  return slot;
}

Description::Image image_of(std::string name, Registers& registers, std::uint16_t first) {
  Words words(1 + port_count * reg::words_of_a_port);
  registers.read_registers(modbus::Table::holding_registers, first, words);
  while (words.size() > 1 && words.back() == 0) words.pop_back();
  return {std::move(name), first, std::move(words)};
}

std::vector<Description::Trouble> troubles_of(const MasterUnit& unit) {
  auto troubles =
      troubles_of_supplies(unit.is_on(), unit.position(Switch::field_power) != 0, unit.position(Switch::cable) != 0);
  if (!unit.is_on()) return troubles;
  if (unit.is_booting()) troubles.push_back({"The unit is starting", "Wait for it."});
  if (unit.has_overcurrent()) troubles.push_back({"A port draws too much current", "Remove the fault."});
  if (const Diary::Entry error = unit.diary().latest_error(); error.code != 0) {
    troubles.push_back({formatted("The unit has an error on port {}: {}", error.port, error.message()),
                        "Remove its cause. If it stays, a client must clear it, or cycle the power."});
  }
  return troubles;
}

}  // namespace

void Master::power_cycle(Time now) {
  unit_.set_switch(Switch::power, 0, now);
  unit_.set_switch(Switch::power, 1, now);
}

void Master::factory_reset(Time now) {
  Values values = factory_settings();
  values[{M::library_backup, 0}] = {};
  for (std::size_t port = 0; port < port_count; ++port) values[{M::device_backup, port}] = {};
  if (!unit_.store().commit(values)) fail(Error::Kind::failed, "{}", not_stored);
  power_cycle(now);
}

void Master::answer(const Query& query, Time now, Answer& answer) {
  Registers registers(unit_, now);
  if (auto refused = modbus::serve(query.pdu, presence().functions, registers, answer.pdu)) {
    answer.why = std::move(refused->why);
  } else if (big_endian16(query.pdu, 1) >= reg::end) {
    const auto is_mapped = [](const modbus::Reach& reach) { return reach.range.first < reg::end; };
    answer.why =
        formatted("registers from {} on are reserved{}", reg::end, modbus::address_advice(query.pdu, is_mapped));
  }
  unit_.request_done(now);
  unit_.advance(now);
}

// Reserved registers are answered too, but hold nothing.
bool Master::has_any(modbus::Table table, modbus::Addresses addresses, bool /*to_write*/) const {
  return table == modbus::Table::holding_registers && addresses.first < reg::end;
}

void Master::check_fault(const HardwareFault& fault) const {
  const std::string& model = unit_.spec().master->model;
  if (!fault.port) {
    fail(
        "the {} has ports and no rack; its faults are device_unplugged, device_swapped, isdu_timeout, device_event, "
        "overcurrent, master_error and stuck",
        model);
  }
  if (*fault.port >= port_count) fail("there is no port {}; the {} has 0 to {}", *fault.port, model, port_count - 1);
  const bool needs_device = fault.kind == FaultKind::master_error
                                ? ends_an_access(static_cast<ErrorCode>(fault.code))
                                : fault.kind != FaultKind::device_swapped && fault.kind != FaultKind::overcurrent;
  if (needs_device && !unit_.spec().ports[*fault.port].device)
    fail("the file puts no IO-Link device on port {}", *fault.port);
}

Description Master::describe(Time now) {
  Registers registers(unit_, now);
  const auto address = [&](M setting) {
    return to_string(address_of(little_endian(read_setting(unit_, *find_setting(setting), 0, now))));
  };
  const Diary::Entry error = unit_.diary().latest_error();
  Description description{
      .model = unit_.spec().master->model,
      .description = unit_.spec().master->description,
      .state = unit_.is_on() ? (unit_.is_booting() ? "booting" : "running") : "off",
      .master = std::string(name_of(unit_.network(), network_names)),
      .facts = {{"serial_number", formatted("0x{:08X}", unit_.identity().serial_number)},
                {"mac", formatted("{:02X}", fmt::join(unit_.identity().mac, ":"))},
                {"ip", address(M::ip)},
                {"netmask", address(M::netmask)},
                {"gateway", address(M::gateway)},
                {"clock", unit_.time_text(unit_.clock().read(now))},
                {"status", formatted("0x{:04X}", unit_.status())},
                {"latest_error", error.code != 0 ? formatted("port {}: {}", error.port, error.message()) : "none"},
                {"fieldbus", "IO-Link master"}},
      .troubles = troubles_of(unit_),
      .images = {image_of("input", registers, reg::digital_inputs),
                 image_of("output", registers, reg::digital_outputs)},
      .watchdog = unit_.network_watchdog(now)};
  for (const std::size_t row : {0, 1})
    description.display.push_back(unit_.is_on() ? printable(unit_.display().line(row, unit_, now)) : "");
  for (std::size_t port = 0; port < port_count; ++port)
    description.slots.push_back(slot_of(unit_.port(port), unit_.spec().ports[port], port));
  return description;
}

}  // namespace crevisim::iolink
