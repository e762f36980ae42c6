#include "devices/adapter/machine.hpp"

#include "devices/adapter/serial_settings.hpp"

namespace crevisim::adapter {
namespace {

constexpr std::array<std::uint16_t, switch_names.size()> first_positions{1, 1, 1, 0, 1, 0};
constexpr std::uint16_t pole_9 = 0x0100;
constexpr std::uint16_t pole_10 = 0x0200;
constexpr std::uint8_t first_iap_octet = 254;
constexpr std::uint8_t last_node_address = 125;

constexpr std::uint8_t status_dip_error = 0x01;
constexpr std::uint8_t status_checksum_error = 0x40;
constexpr std::uint8_t status_watchdog = 0x80;

constexpr Duration traffic_glow = 500ms;
// GN-948x manual, 2.5.3
constexpr Duration press_that_erases_program = 5s;
constexpr Duration press_that_erases_all = 20s;

}  // namespace

Machine::Machine(std::shared_ptr<const RackSpec> spec, const Identity& identity)
    : spec_(std::move(spec)),
      identity_(identity),
      eeprom_(*spec_, identity_),
      bus_(*spec_),
      rack_(spec_->terminals.modules(), profile().plc ? 2 * rack::image_window_words : 0),
      switches_(first_positions) {
  presence_.max_connections = spec_->quirks.max_connections.value_or(profile().max_connections);
  presence_.functions = profile().functions;
  presence_.overflow = spec_->quirks.connection_overflow;
  presence_.insists_on_line = spec_->quirks.silent_on_wrong_baud;
  presence_.keeps_line_speed = spec_->quirks.line_speed;
  presence_.response_time = spec_->quirks.response_time;
  apply_serial_settings(*spec_, identity_, eeprom_, presence_);
  for (std::size_t slot = 0; slot < rack_.slot_count(); ++slot) rack_.set_parameters(slot, spec_->parameters[slot], {});
}

void Machine::attach(Surroundings& surroundings) {
  surroundings_ = &surroundings;
  eeprom_.attach(surroundings);
}

void Machine::start(Time now) {
  started_ = true;
  const WordView retained = eeprom_.read(Eeprom::retained_memory);
  memory_.assign(retained.begin(), retained.end());
  if (position(Switch::power) != 0) switch_on(now);
  settle(now);
}

void Machine::forget(Time now) {
  switch_off();
  started_ = false;
  program_erased_ = false;
  switches_ = first_positions;
  faults_ = {};
  eeprom_.forget();
  bus_ = InternalBus(*spec_);
  rack_ = rack::Rack(spec_->terminals.modules(), profile().plc ? 2 * rack::image_window_words : 0);
  raise(Effect::reset_connections);
  settle(now);
}

void Machine::switch_on(Time now) {
  // The peers of the old connections learn only now that they are gone.
  raise(Effect::reset_connections);
  const bool iap = reset_button_selects_iap(now);
  boot(now);
  if (iap) phase_ = Phase::iap;
  if (profile().dip_role == DipRole::ip_address && low_byte(position(Switch::dip)) >= first_iap_octet) {
    phase_ = Phase::iap;
  }
  if (phase_ != Phase::iap) return;
  booted_ = never;
  watchdog_ = {};
  surroundings_->notice(Severity::warning, "started in IAP (firmware update) mode, in which it does not speak Modbus");
}

void Machine::switch_off() {
  phase_ = Phase::off;
  booted_ = never;
  traffic_until_ = never;
  watchdog_ = {};
  connections_ = 0;
  rack_.power_off();
  raise(Effect::lose_replies);
}

bool Machine::reset_button_selects_iap(Time now) {
  if (position(Switch::reset_switch) == 0) return false;
  const Duration pressed = now - reset_pressed_;
  if (pressed < press_that_erases_program) return true;
  program_erased_ = true;
  memory_.clear();
  std::ignore = pressed < press_that_erases_all ? eeprom_.write(Eeprom::retained_memory, {}) : erase_all();
  return false;
}

void Machine::boot(Time now) {
  bus_.restart();
  eeprom_.fit(bus_.found());
  rack_.restart(bus_.found(), now);
  for (std::size_t slot = 0; slot < rack_.slot_count(); ++slot)
    rack_.set_parameters(slot, eeprom_.parameters(slot), now);
  memory_.resize(std::min(memory_.size(), profile().plc.value_or(PlcSpec()).retained_words));
  counters_ = {};
  watchdog_ = {};
  connections_ = 0;
  checksum_error_ = false;
  stopped_by_reset_ = false;
  traffic_until_ = never;
  recovers_ = eeprom_.word(setting::watchdog_recovery, 1) != 0;
  watches_master_ = eeprom_.word(setting::master_fault_action, 0) != 0;
  apply_serial_settings(*spec_, identity_, eeprom_, presence_);
  read_dip_switch();
  phase_ = Phase::booting;
  booted_ = now + spec_->quirks.boot_time;
  if (booted_ == now) finish_booting(now);
}

void Machine::finish_booting(Time now) {
  phase_ = Phase::running;
  booted_ = never;
  watchdog_.set_time(eeprom_.word(setting::watchdog_time, 0), now);
}

void Machine::read_dip_switch() {
  const std::uint8_t value = low_byte(position(Switch::dip));
  const bool gives_octet = profile().dip_role == DipRole::ip_address && (position(Switch::dip) & pole_10) != 0;
  const bool usable = value != 0 && value < first_iap_octet;
  dip_error_ = (gives_octet && !usable) || (profile().dip_role == DipRole::node_address && value > last_node_address);
  last_octet_ = gives_octet && usable ? std::optional(value) : std::nullopt;
}

void Machine::restart(Effect on_connections, Time now) {
  raise(on_connections);
  boot(now);
  settle(now);
}

void Machine::power_cycle(Time now) {
  set_switch(Switch::power, 0, now);
  set_switch(Switch::power, 1, now);
}

bool Machine::erase_all() {
  const std::vector<std::string> everything{std::string(RestartForm::all_settings),
                                            std::string(RestartForm::slot_parameters),
                                            std::string(Eeprom::retained_memory)};
  if (!eeprom_.restore(everything)) return false;
  memory_.clear();
  return true;
}

void Machine::set_switch(Switch which, std::uint16_t position, Time now) {
  if (std::exchange(switches_[static_cast<int>(which)], position) == position) return;
  const bool on = position != 0;
  switch (which) {
    case Switch::power:
      if (!on) switch_off();
      if (on && started_) switch_on(now);
      break;
    case Switch::field_power: rack_.set_field_power(on, now); break;
    case Switch::link:
      if (!on) lose_master(now);
      break;
    case Switch::run_switch: stopped_by_reset_ = false; break;
    case Switch::reset_switch:
      reset_pressed_ = now;
      if (!on && phase_ == Phase::running) {
        stopped_by_reset_ = true;
        memory_.resize(std::min(memory_.size(), profile().plc.value_or(PlcSpec()).retained_words));
        rack_.write_outputs(0, Bytes(rack_.image(rack::Direction::out).size()), now);
      }
      break;
    case Switch::dip: break;
  }
  settle(now);
}

void Machine::set_faults(std::span<const HardwareFault> faults, Time now) {
  faults_ = {};
  for (const HardwareFault& fault : faults) faults_.add(fault.kind);
  bus_.set_faults(faults);
  settle(now);
}

void Machine::set_fieldbus_state(FieldbusState state, std::optional<FieldbusState> error) {
  if (std::exchange(fieldbus_error_, error) != error) raise(Effect::signals_changed);
  if (std::exchange(fieldbus_, state) != state) raise(Effect::signals_changed);
}

void Machine::set_connections(std::size_t open, Time now) {
  if (phase_ == Phase::running && std::exchange(connections_, open) > 0 && open == 0) lose_master(now);
}

void Machine::lose_master(Time now) {
  if (!watches_master_ || phase_ != Phase::running) return;
  rack_.apply_fault_actions(now);
  raise(Effect::signals_changed);
}

bool Machine::program_runs() const {
  return position(Switch::run_switch) != 0 && !stopped_by_reset_ && !program_erased_ &&
         !faults_.has(FaultKind::program_error);
}

/// Brings everything that follows from the switches, the faults and the settings up to date.
void Machine::settle(Time now) {
  bus_.inspect(eeprom_.word(setting::hot_swap_off, 1) == 0);
  rack_.freeze_inputs(!bus_.exchanging(), now);
  rack_.hold_terminals(!bus_.exchanging() || !program_runs() || firmware_failed(), now);
  for (std::size_t slot = 0; slot < rack_.slot_count(); ++slot) rack_.set_present(slot, bus_.in_place(slot), now);

  presence_.on_serial = phase_ == Phase::running;
  presence_.on_network = presence_.on_serial && position(Switch::link) != 0;
  presence_.idle_timeout = eeprom_.word(setting::idle_timeout, 0) * idle_timeout_tick;
  effects_.add({Effect::signals_changed, Effect::presence_changed});
}

void Machine::request_done(Transport transport, Time now) {
  if (recovers_ && (watchdog_.tripped() || checksum_error_)) raise(Effect::signals_changed);
  watchdog_.feed(recovers_, now);
  checksum_error_ = checksum_error_ && !recovers_;
  if (!is_serial(transport)) note_traffic(now);
}

void Machine::note_traffic(Time now) {
  if (std::exchange(traffic_until_, now + traffic_glow) == never) raise(Effect::signals_changed);
}

void Machine::checksum_failed() {
  ++counters_.checksum_errors;
  if (!std::exchange(checksum_error_, true)) raise(Effect::signals_changed);
}

void Machine::clear_counters() {
  counters_ = {};
  watchdog_.clear_count();
}

void Machine::read_setting(std::string_view name, WordSpan words) const {
  std::ranges::copy(eeprom_.read(name), words.begin());
  if (name == setting::ip && last_octet_) words[1] = make_word(*last_octet_, low_byte(words[1]));
}

IpAddress Machine::address(std::string_view name) const {
  IpAddress address;
  std::array<std::uint16_t, 2> words{};
  if (eeprom_.read(name).size() == words.size()) read_setting(name, words);
  unpack_words(words, ByteSpan(address.octets).first(4));
  return address;
}

bool Machine::write_setting(std::string_view name, WordView words, Time now) {
  if (!eeprom_.write(name, words)) return false;
  if (name == setting::ip) raise(Effect::close_connections);
  if (name == setting::watchdog_recovery) recovers_ = words[0] != 0;
  if (name == setting::watchdog_time) {
    watchdog_.set_time(words[0], now);
    checksum_error_ = false;
  }
  settle(now);
  return true;
}

bool Machine::write_parameters(std::size_t slot, ByteView parameters, Time now) {
  if (!eeprom_.write_parameters(slot, parameters)) return false;
  rack_.set_parameters(slot, parameters, now);
  raise(Effect::signals_changed);
  return true;
}

bool Machine::write_memory(std::size_t first, WordView words) {
  const auto overlay = [&](Words& target) {
    target.resize(std::max(target.size(), first + words.size()));
    std::ranges::copy(words, WordSpan(target).subspan(first).begin());
  };
  const std::size_t retained = profile().plc.value_or(PlcSpec()).retained_words;
  if (first < retained && surroundings_->keeps_memory()) {
    Words kept = memory_;
    overlay(kept);
    while (kept.size() > retained || (!kept.empty() && kept.back() == 0)) kept.pop_back();
    if (!eeprom_.write(Eeprom::retained_memory, kept)) return false;
  }
  overlay(memory_);
  return true;
}

void Machine::read_memory(std::size_t first, WordSpan words) const {
  for (std::size_t i = 0; i < words.size(); ++i) words[i] = first + i < memory_.size() ? memory_[first + i] : 0;
}

Moment Machine::calendar(Time now) const {
  const auto at_start = surroundings_ != nullptr ? surroundings_->calendar() : std::chrono::sys_seconds();
  return at_start + std::chrono::floor<std::chrono::milliseconds>(now.time_since_epoch());
}

// The clock is kept as its distance from the calendar in milliseconds, so that it runs on without power.
Moment Machine::clock(Time now) const {
  const WordView words = eeprom_.read(Eeprom::clock_offset);
  std::uint64_t offset = 0;
  for (std::size_t i = words.size(); i-- > 0;) offset = offset << 16 | words[i];
  constexpr std::int64_t widest = Duration::rep{1} << 48;  // More than 8000 years; a file might hold anything.
  return calendar(now) + std::chrono::milliseconds(static_cast<std::int64_t>(offset) % widest);
}

bool Machine::set_clock(Moment moment, Time now) {
  const auto offset = static_cast<std::uint64_t>((moment - calendar(now)).count());
  return eeprom_.write(Eeprom::clock_offset, std::array{low_word(offset), low_word(offset >> 16),
                                                        low_word(offset >> 32), low_word(offset >> 48)});
}

Time Machine::next_deadline() const {
  return std::min({watchdog_.deadline(), booted_, traffic_until_, rack_.next_deadline()});
}

void Machine::advance(Time now) {
  if (now < next_deadline()) return;
  raise(Effect::signals_changed);
  rack_.advance(now);
  if (traffic_until_ <= now) traffic_until_ = never;
  if (booted_ <= now) {
    finish_booting(now);
    settle(now);
  }
  if (watchdog_.expire(now)) {
    ++counters_.watchdog_trips;
    rack_.apply_fault_actions(now);
    surroundings_->notice(Severity::warning,
                          formatted("the watchdog tripped after {} without a request; outputs take their fault actions",
                                    to_string(watchdog_.time())));
  }
}

std::uint16_t Machine::status() const {
  const unsigned modbus_status = (dip_error_ ? status_dip_error : 0U) | (checksum_error_ ? status_checksum_error : 0U) |
                                 (watchdog_.tripped() ? status_watchdog : 0U);
  return make_word(low_byte(modbus_status), bus_.status());
}

Conditions Machine::conditions(Time now) const {
  const bool link = position(Switch::link) != 0;
  Conditions holding{condition_of(bus_.state()), condition_of(fieldbus_)};
  if (fieldbus_error_) holding.add(condition_of(*fieldbus_error_));
  holding.add_if(phase_ == Phase::booting, Condition::booting);
  holding.add_if(phase_ == Phase::iap, Condition::iap);
  holding.add_if(identity_.serial_number == 0, Condition::no_serial_number);
  holding.add_if(dip_error_, Condition::dip_error);
  holding.add_if(watchdog_.tripped() || checksum_error_, Condition::modbus_error);
  holding.add_if(eeprom_.damaged() || faults_.has(FaultKind::eeprom_checksum), Condition::eeprom_fault);
  holding.add_if(firmware_failed(), Condition::firmware_fault);
  holding.add_if(link, Condition::link);
  holding.add_if(link && traffic_until_ != never && now < traffic_until_, Condition::traffic);
  holding.add_if(position(Switch::field_power) != 0, Condition::field_power);
  holding.add_if(position(Switch::run_switch) != 0, Condition::run_switch);
  holding.add_if(position(Switch::reset_switch) != 0, Condition::reset_switch);
  holding.add_if((position(Switch::dip) & pole_9) != 0, Condition::dip_pole_9);
  holding.add_if((position(Switch::dip) & pole_10) != 0, Condition::dip_pole_10);
  holding.add_if(program_erased_, Condition::program_erased);
  holding.add_if(!program_runs(), Condition::program_stopped);
  holding.add_if(faults_.has(FaultKind::program_error), Condition::program_error);
  holding.add_if(bus_.has_wrong_module(), Condition::wrong_module);
  return holding;
}

}  // namespace crevisim::adapter
