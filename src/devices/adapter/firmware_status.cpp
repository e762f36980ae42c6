// What an adapter shows of its state: in its status register, and on its LEDs.
#include "devices/adapter/firmware.hpp"

namespace crevisim::adapter {
namespace {

constexpr std::uint8_t status_dip_error = 0x01;
constexpr std::uint8_t status_checksum_error = 0x40;
constexpr std::uint8_t status_watchdog = 0x80;

}  // namespace

std::uint16_t Firmware::status() const {
  const unsigned modbus_status = (dip_.has_error() ? status_dip_error : 0U) |
                                 (checksum_error_ ? status_checksum_error : 0U) |
                                 (watchdog_.tripped() ? status_watchdog : 0U);
  const bool master_lost = fieldbus_ == FieldbusState::timeout && bus_.state() == BusState::running;
  return make_word(low_byte(modbus_status),
                   master_lost ? spec_->native_bus.master_lost_status.value_or(bus_.status()) : bus_.status());
}

Conditions Firmware::conditions(Time now) const {
  const bool plugged_in = switches_.is_on(Switch::cable);
  Conditions holding{condition_of(bus_.state()), condition_of(fieldbus_)};
  if (fieldbus_error_) holding.add(condition_of(*fieldbus_error_));
  holding.add_if(phase() == Phase::booting, Condition::booting);
  holding.add_if(phase() == Phase::iap, Condition::iap);
  holding.add_if(identity_.serial_number == 0, Condition::no_serial_number);
  holding.add_if(dip_.has_error(), Condition::dip_error);
  holding.add_if(watchdog_.tripped() || checksum_error_, Condition::modbus_error);
  holding.add_if(eeprom_.damaged() || faults_.has(FaultKind::eeprom_checksum), Condition::eeprom_fault);
  holding.add_if(has_failed(), Condition::firmware_fault);
  holding.add_if(plugged_in, Condition::cable);
  holding.add_if(plugged_in && traffic_until_ != never && now < traffic_until_, Condition::traffic);
  holding.add_if(switches_.is_on(Switch::field_power), Condition::field_power);
  holding.add_if(switches_.is_on(Switch::run_switch), Condition::run_switch);
  holding.add_if(switches_.is_on(Switch::reset_switch), Condition::reset_switch);
  holding.add_if((position(Switch::dip) & DipSwitch::pole_9) != 0, Condition::dip_pole_9);
  holding.add_if((position(Switch::dip) & DipSwitch::pole_10) != 0, Condition::dip_pole_10);
  holding.add_if(run_state_.program_erased(), Condition::program_erased);
  holding.add_if(!program_runs(), Condition::program_stopped);
  holding.add_if(has_program_error(), Condition::program_error);
  holding.add_if(bus_.has_wrong_module(), Condition::wrong_module);
  return holding;
}

}  // namespace crevisim::adapter
