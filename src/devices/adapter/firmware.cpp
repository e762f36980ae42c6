#include "devices/adapter/firmware.hpp"

#include "devices/adapter/serial_settings.hpp"

namespace crevisim::adapter {
namespace {

constexpr Duration traffic_glow = 500ms;

/// With the file's parameters, by which its inputs read even before the power comes.
rack::Rack rack_from(const RackSpec& spec) {
  rack::Rack built(spec.terminals.modules(), spec.adapter->plc ? 2 * rack::image_window_words : 0);
  for (std::size_t slot = 0; slot < built.slot_count(); ++slot) built.set_parameters(slot, spec.parameters[slot], {});
  return built;
}

}  // namespace

Firmware::Firmware(std::shared_ptr<const RackSpec> spec, const Identity& identity)
    : spec_(std::move(spec)),
      identity_(identity),
      eeprom_(*spec_, identity_),
      bus_(*spec_),
      rack_(rack_from(*spec_)),
      memory_(eeprom_, profile().plc.value_or(PlcSpec()).retained_words),
      clock_(eeprom_) {
  spec_->quirks.apply_to(presence_, profile().max_connections);
  presence_.functions = profile().functions;
  apply_serial_settings(*spec_, identity_, eeprom_, presence_);
  if (spec_->program) controller_.emplace(*this, spec_->program);
}

void Firmware::attach(Surroundings& surroundings) {
  surroundings_ = &surroundings;
  eeprom_.attach(surroundings);
  clock_.attach(surroundings);
}

void Firmware::start(Time now) {
  started_ = true;
  memory_.recall();
  if (switches_.is_on(Switch::power)) switch_on(now);
  settle(now);
}

void Firmware::forget(Time now) {
  switch_off(now);
  clock_.forget();
  started_ = false;
  run_state_ = {};
  switches_ = {};
  faults_ = {};
  eeprom_.forget();
  bus_ = InternalBus(*spec_);
  rack_ = rack_from(*spec_);
  raise(Effect::reset_connections);
  settle(now);
}

void Firmware::switch_on(Time now) {
  // The peers of the old connections learn only now that they are gone.
  raise(Effect::reset_connections);
  using PowerOn = RunState::PowerOn;
  const PowerOn asked = run_state_.power_on(switches_);
  clock_.power_on(now);
  if (asked >= PowerOn::erase_program) {
    memory_.clear();
    const std::vector<std::string> retained{std::string(Eeprom::retained_memory),
                                            std::string(Eeprom::retained_variables)};
    std::ignore = asked == PowerOn::erase_all ? erase_all() : eeprom_.restore(retained);
  }
  boot(now);
  if (asked != PowerOn::iap && !dip_.selects_iap()) return;
  boot_.enter_iap();
  bootp_ = {};
  watchdog_ = {};
  surroundings_->notice(Severity::warning, "started in IAP (firmware update) mode, in which it does not speak Modbus");
}

void Firmware::switch_off(Time now) {
  run_state_.end_press(now);
  clock_.power_off(now);
  if (controller_) controller_->halt();
  boot_.lose_power();
  bootp_ = {};
  traffic_until_ = never;
  watchdog_ = {};
  connections_ = 0;
  rack_.power_off(now);
  raise(Effect::lose_replies);
}

void Firmware::boot(Time now) {
  if (controller_) controller_->halt();
  bus_.restart();
  eeprom_.fit(bus_.found());
  rack_.restart(bus_.found(), now);
  for (std::size_t slot = 0; slot < rack_.slot_count(); ++slot)
    rack_.set_parameters(slot, eeprom_.parameters(slot), now);
  memory_.keep_only_retained();
  counters_ = {};
  watchdog_ = {};
  if (controller_) controller_->warm_start(now);
  connections_ = 0;
  checksum_error_ = false;
  bus_keeps_outputs_safe_ = false;
  run_state_.resume();
  traffic_until_ = never;
  recovers_ = eeprom_.word(setting::watchdog_recovery, 1) != 0;
  watches_master_ = eeprom_.word(setting::master_fault_action, 0) != 0;
  apply_serial_settings(*spec_, identity_, eeprom_, presence_);
  dip_ = {profile().dip_role, position(Switch::dip)};
  bootp_ = {};
  boot_.begin(now + spec_->quirks.boot_time);
  finish_booting(now);
}

bool Firmware::finish_booting(Time now) {
  if (!boot_.advance(now)) return false;
  watchdog_.set_time(eeprom_.word(setting::watchdog_time, 0), now);
  if (!dip_.selects_bootp() || dip_.selects_iap()) return true;
  bootp_.begin(now);
  ask_for_address();
  if (bootp_.is_asking() && !spec_->bootp) {
    surroundings_->notice(Severity::warning,
                          formatted("DIP pole 9 is on, so the network is silent for {} while the adapter asks for an "
                                    R"(address; the rack's key "bootp" gives it an answer)",
                                    to_string(Bootp::patience)));
  }
  return true;
}

void Firmware::ask_for_address() {
  const BootpServer* const server = spec_->bootp && switches_.is_on(Switch::cable) ? &*spec_->bootp : nullptr;
  if (!bootp_.ask(server) || server == nullptr) return;
  Eeprom::Items given;
  for (const auto& [name, address] : {std::pair(setting::ip, std::optional(server->ip)),
                                      {setting::netmask, server->netmask},
                                      {setting::gateway, server->gateway}}) {
    if (address && !eeprom_.read(name).empty()) given.emplace(name, pack_words(address->bytes()));
  }
  std::ignore = eeprom_.write(std::move(given));  // No request waits for this, and the store reports its own failures.
}

void Firmware::restart(Effect on_connections, Time now) {
  raise(on_connections);
  boot(now);
  settle(now);
}

void Firmware::power_cycle(Time now) {
  set_switch(Switch::power, 0, now);
  set_switch(Switch::power, 1, now);
}

bool Firmware::erase_all() {
  const std::vector<std::string> everything{
      std::string(RestartForm::all_settings), std::string(RestartForm::slot_parameters),
      std::string(Eeprom::retained_memory), std::string(Eeprom::retained_variables)};
  if (!eeprom_.restore(everything)) return false;
  if (controller_) controller_->abandon();
  memory_.clear();
  return true;
}

void Firmware::set_switch(Switch which, std::uint16_t position, Time now) {
  if (!switches_.set(which, position)) return;
  const bool on = position != 0;
  switch (which) {
    case Switch::power:
      if (!on) switch_off(now);
      if (on && started_) switch_on(now);
      break;
    case Switch::field_power: rack_.set_field_power(on, now); break;
    case Switch::cable:
      if (!on) lose_master(now);
      break;
    case Switch::run_switch: run_state_.resume(); break;
    case Switch::reset_switch:
      if (on && boot_.is_done()) run_state_.press(now);
      if (!on) run_state_.end_press(now);
      if (!on && boot_.is_done()) reset_program(now);
      break;
    case Switch::dip: break;
  }
  settle(now);
}

void Firmware::set_faults(std::span<const HardwareFault> faults, Time now) {
  faults_ = {};
  for (const HardwareFault& fault : faults) faults_.add(fault.kind);
  bus_.set_faults(faults);
  settle(now);
}

void Firmware::set_fieldbus_state(FieldbusState state, std::optional<FieldbusState> error) {
  if (std::exchange(fieldbus_error_, error) != error) raise(Effect::signals_changed);
  if (std::exchange(fieldbus_, state) != state) raise(Effect::signals_changed);
}

void Firmware::keep_outputs_safe(bool safe, Time now) {
  if (std::exchange(bus_keeps_outputs_safe_, safe) != safe) settle(now);
}

void Firmware::set_connections(std::size_t open, Time now) {
  if (boot_.is_done() && std::exchange(connections_, open) > 0 && open == 0) lose_master(now);
}

bool Firmware::lose_master(Time now) {
  if (!watches_master_ || !boot_.is_done()) return false;
  rack_.apply_fault_actions(now);
  raise(Effect::signals_changed);
  return true;
}

void Firmware::reset_program(Time now) {
  if (controller_) controller_->halt();
  run_state_.stop();
  memory_.keep_only_retained();
  rack_.write_outputs(0, Bytes(rack_.image(rack::Direction::out).size()), now);
  rack_.hold_terminals(true, now);
  if (controller_) controller_->warm_start(now);
}

bool Firmware::has_program_error() const {
  return faults_.has(FaultKind::program_error) || (controller_ && !runtime()->failure().empty());
}

bool Firmware::program_runs() const { return run_state_.runs(switches_) && !has_program_error(); }

void Firmware::settle(Time now) {
  bus_.inspect(eeprom_.word(setting::hot_swap_off, 1) == 0);
  rack_.freeze_inputs(!bus_.exchanging(), now);
  rack_.hold_terminals(!bus_.exchanging() || !program_runs() || has_failed() || bus_keeps_outputs_safe_, now);
  for (std::size_t slot = 0; slot < rack_.slot_count(); ++slot) rack_.set_present(slot, bus_.in_place(slot), now);
  if (controller_) runtime()->set_running(boot_.is_done() && program_runs() && !has_failed(), now);

  presence_.on_serial = boot_.is_done();
  presence_.on_network = presence_.on_serial && switches_.is_on(Switch::cable) && !bootp_.is_asking();
  presence_.idle_timeout = eeprom_.word(setting::idle_timeout, 0) * idle_timeout_tick;
  effects_.add({Effect::signals_changed, Effect::presence_changed});
}

void Firmware::request_done(Transport transport, Time now) {
  if ((watchdog_.tripped() || checksum_error_) && recovers_) {
    raise(Effect::signals_changed);
    watchdog_.recover();
    checksum_error_ = false;
  }
  watchdog_.feed(now);
  if (!is_serial(transport)) note_traffic(now);
}

void Firmware::note_traffic(Time now) {
  if (std::exchange(traffic_until_, now + traffic_glow) == never) raise(Effect::signals_changed);
}

void Firmware::checksum_failed() {
  ++counters_.checksum_errors;
  if (!std::exchange(checksum_error_, true)) raise(Effect::signals_changed);
}

void Firmware::clear_counters() {
  counters_ = {};
  watchdog_.clear_count();
}

void Firmware::read_setting(std::string_view name, WordSpan words) const {
  std::ranges::copy(eeprom_.read(name), words.begin());
  if (const auto octet = dip_.last_octet(); octet && name == setting::ip)
    words[1] = make_word(*octet, low_byte(words[1]));
}

IpAddress Firmware::address(std::string_view name) const {
  std::array<std::uint16_t, 2> words{};
  if (eeprom_.read(name).size() == words.size()) read_setting(name, words);
  return unpack_address(words);
}

bool Firmware::write_setting(std::string_view name, WordView words, Time now) {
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

bool Firmware::write_parameters(std::size_t slot, ByteView parameters, Time now) {
  if (!eeprom_.write_parameters(slot, parameters)) return false;
  rack_.set_parameters(slot, parameters, now);
  raise(Effect::signals_changed);
  return true;
}

Time Firmware::next_deadline() const {
  return std::min({watchdog_.deadline(), boot_.deadline(), bootp_.deadline(), traffic_until_, rack_.next_deadline()});
}

void Firmware::advance(Time now) {
  if (now < next_deadline()) return;
  raise(Effect::signals_changed);
  rack_.advance(now);
  if (traffic_until_ <= now) traffic_until_ = never;
  if (finish_booting(now)) settle(now);
  if (bootp_.deadline() <= now) {
    ask_for_address();
    if (!bootp_.is_asking()) settle(now);
  }
  if (watchdog_.expire(now)) {
    ++counters_.watchdog_trips;
    rack_.apply_fault_actions(now);
    surroundings_->notice(Severity::warning,
                          formatted("the watchdog tripped after {} without a request; outputs take their fault actions",
                                    to_string(watchdog_.time())));
  }
}

}  // namespace crevisim::adapter
