#include "devices/iolink/parameters.hpp"

#include "devices/iolink/plc_data.hpp"

namespace crevisim::iolink {
namespace {

// Values of M1
constexpr std::uint8_t erase_iodd = 7;
constexpr std::uint8_t reset_everything = 8;

std::int64_t monitored_number(const MasterUnit& unit, const Setting& setting, const Port& port, Time now) {
  switch (setting.number) {
    case M::cycle_time: return port.cycle_in_tenths();
    case M::transmission_rate: return port.connected() != nullptr ? port.connected()->spec().com : 0;
    case M::communication_errors: return port.counts().communication_errors;
    case M::communication_mode: return port.communication_mode();
    case M::operating_hours:
    case M::display_hours: return std::min(now.time_since_epoch() / 1h, setting.format.most);
    case M::io_voltage: return unit.position(Switch::field_power) != 0 ? setting.factory : 0;
    default: return setting.factory;
  }
}

void plan_modes(Mode mode, Values& changes) {
  for (std::size_t port = 0; port < port_count; ++port) changes[{M::mode, port}] = {static_cast<std::uint8_t>(mode)};
}

void plan_reset(std::uint8_t form, Values& changes) {
  if (form == 0 || form == erase_iodd) return;
  Values values = factory_settings();
  if (form != reset_everything) {
    for (const M kept : {M::language, M::network_type, M::ip, M::netmask, M::gateway}) values.erase({kept, 0});
    plan_modes(static_cast<Mode>(form - 1), values);
  }
  values.merge(changes);
  changes = std::move(values);
}

void plan_allocation(const MasterUnit& unit, Values& changes) {
  for (std::size_t port = 0; port < port_count; ++port) {
    const LinkDevice* const device = unit.port(port).connected();
    changes[{M::input_words, port}] = {low_byte(device != nullptr ? words_for_bytes(device->spec().inputs.bytes) : 0)};
    changes[{M::output_words, port}] = {
        low_byte(device != nullptr ? words_for_bytes(device->spec().outputs.bytes) : 0)};
  }
}

}  // namespace

Values factory_settings() {
  Values values;
  for (const Setting& setting : all_settings()) {
    if (!setting.is_kept() || setting.number >= M::library_backup) continue;
    for (std::size_t target = 0; target < setting.targets; ++target)
      values[{setting.number, target}] = setting.factory_value();
  }
  return values;
}

Bytes read_setting(const MasterUnit& unit, const Setting& setting, std::size_t target, Time now) {
  if (setting.number == M::ip) return setting.format.encode(unit.ip_address());
  if (setting.number == M::network_time) return bytes_of_text(unit.time_text(unit.clock().read(now), true));
  if (setting.number == M::backup_time) return bytes_of_text(unit.backup_time(target));
  if (setting.kind == Setting::Kind::monitor)
    return setting.format.encode(monitored_number(unit, setting, unit.port(target), now));
  return unit.store().value(setting.number, target);
}

void plan_setting(const MasterUnit& unit, const Setting& setting, std::size_t target, ByteView value, Values& changes) {
  switch (setting.number) {
    case M::reset: return plan_reset(value[0], changes);
    case M::all_modes: return value[0] == 0 ? void() : plan_modes(static_cast<Mode>(value[0] - 1), changes);
    case M::allocate_words: return value[0] == 0 ? void() : plan_allocation(unit, changes);
    case M::verification:
      // Switching it on registers the device that is there, but for what was registered by hand.
      if (const LinkDevice* const device = unit.port(target).connected();
          device != nullptr && value[0] != 0 && unit.store().number(M::verification, target) == 0) {
        changes.merge(registration_of(*device, target, unit.store().number(M::registered_by_hand, target)));
      }
      break;
    default: break;
  }
  changes[{setting.number, target}] = setting.format.trimmed(value);
  if (setting.number == M::device_id)
    mark_as_given(changes, unit.store().number(M::registered_by_hand, target), target);
}

Result access_parameter(MasterUnit& unit, const Transfer& request, Time now) {
  const Setting* const setting = find_setting(static_cast<M>(request.index));
  if (setting == nullptr || setting->kind == Setting::Kind::hidden) return access_plc_data(unit, request, now);
  if (request.subindex >= setting->targets) return {ErrorCode::no_subindex};
  if (!request.written) return {.data = read_setting(unit, *setting, request.subindex, now)};
  if (setting->kind == Setting::Kind::monitor) return {ErrorCode::access_denied};
  if (const ErrorCode error = setting->check(*request.written); error != ErrorCode::none) return {error};
  Values changes;
  plan_setting(unit, *setting, request.subindex, *request.written, changes);
  return {unit.apply(std::move(changes), now) ? ErrorCode::none : ErrorCode::eeprom_write_failed};
}

}  // namespace crevisim::iolink
