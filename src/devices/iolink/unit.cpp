#include "devices/iolink/unit.hpp"

#include "base/core/format.hpp"
#include "base/core/octets.hpp"

namespace crevisim::iolink {
namespace {

constexpr std::array<std::uint8_t, switch_names.size()> switches_at_first{1, 1, 1, 1};
constexpr Duration between_heat_errors = 10min;     // GD-ILM16 manual, 5-1-3
constexpr std::uint32_t usual_subnet = 0xC0A8FA00;  // 192.168.250.0

Values file_values(const UnitSpec& spec, const Identity& identity) {
  Values values = spec.settings;
  for (const auto& [setting, address] : {std::pair(M::ip, identity.ip), std::pair(M::netmask, identity.netmask),
                                         std::pair(M::gateway, identity.gateway)}) {
    if (address) values[{setting, 0}] = Writer().u32(number_of(*address)).done();
  }
  // A file that asks for verification means the device that it names, unless it gives another's id.
  for (std::size_t port = 0; port < port_count; ++port) {
    const PortSpec& own = spec.ports[port];
    if (values.contains({M::device_id, port})) mark_as_given(values, 0, port);
    const auto verification = values.find({M::verification, port});
    if (own.device && verification != values.end() && verification->second[0] != 0)
      values.merge(registration_of(LinkDevice(own.device, own.serial_number), port));
  }
  return values;
}

}  // namespace

MasterUnit::MasterUnit(std::shared_ptr<const UnitSpec> spec, const Identity& identity)
    : spec_(std::move(spec)),
      identity_(identity),
      store_(spec_->master->model, file_values(*spec_, identity)),
      diary_(clock_,
             [this](const Diary::Entry& entry) {
               const bool of_a_port = !is_of_the_unit(static_cast<ErrorCode>(entry.code)) || entry.is_event();
               surroundings_->notice(entry.is_event() ? Severity::info : Severity::warning,
                                     formatted("{}{} {}", of_a_port ? formatted("port {}: ", entry.port) : "",
                                               entry.is_event() ? "event" : "error", entry.message()));
             }),
      switches_(switches_at_first) {
  presence_.has_serial_port = false;
  presence_.functions = {modbus::Function::read_holding_registers, modbus::Function::write_register,
                         modbus::Function::write_registers, modbus::Function::read_write_registers};
  spec_->quirks.apply_to(presence_, spec_->master->max_connections);
  wire_ports();
}

void MasterUnit::wire_ports() {
  ports_.clear();
  for (std::size_t number = 0; number < port_count; ++number)
    ports_.emplace_back(number, spec_->ports[number], store_, diary_, clock_);
}

void MasterUnit::attach(Surroundings& surroundings) {
  surroundings_ = &surroundings;
  store_.attach(surroundings);
}

void MasterUnit::start(Time now) {
  started_ = true;
  if (position(Switch::power) != 0) switch_on(now);
  settle(now);
}

void MasterUnit::forget(Time now) {
  switch_off();
  started_ = false;
  switches_ = switches_at_first;
  errors_.clear();
  store_.forget();
  wire_ports();
  raise(Effect::reset_connections);
  settle(now);
}

void MasterUnit::switch_on(Time now) {
  on_ = true;
  raise(Effect::reset_connections);
  clock_.set(0s, now);
  diary_.clear();
  display_ = {};
  scratch_ = {};
  library_.restart(store_.value(M::library_backup));
  for (Port& each : ports_) each.restart();
  network_ = Network::waiting;
  network_losses_ = 0;
  udp_peers_ = {};
  store_.write_count() = {};
  booted_at_ = spec_->quirks.boot_time > 0s ? now + spec_->quirks.boot_time : never;
  for (const HardwareFault& error : errors_) report(error, now);
  network_type_ = store_.number(M::network_type);
  if (network_type_ == ethernet_ip)
    surroundings_->notice(Severity::warning,
                          "M2 is 2, EtherNet/IP, so it does not speak Modbus; a factory reset undoes that");
}

void MasterUnit::switch_off() {
  on_ = false;
  booted_at_ = hot_again_ = never;
  network_ = Network::waiting;
  library_.restart({});
  raise(Effect::lose_replies);
}

void MasterUnit::set_switch(Switch which, std::uint8_t position, Time now) {
  if (std::exchange(switches_[static_cast<int>(which)], position) == position) return;
  if (which == Switch::power && position != 0 && started_) switch_on(now);
  if (which == Switch::power && position == 0) switch_off();
  if (which == Switch::dip && on_) display_.show_setting(M::ip);
  if (which == Switch::cable && position == 0 && network_ == Network::running) lose_network(now);
  settle(now);
}

void MasterUnit::set_faults(std::span<const HardwareFault> faults, Time now) {
  for (std::size_t number = 0; number < port_count; ++number) {
    std::vector<HardwareFault> own;
    std::ranges::copy_if(faults, std::back_inserter(own),
                         [&](const HardwareFault& each) { return each.port == number; });
    ports_[number].set_faults(std::move(own), now);
  }
  const std::vector<HardwareFault> before = std::exchange(errors_, {});
  for (const HardwareFault& each : faults) {
    if (each.kind != FaultKind::master_error || ends_an_access(static_cast<ErrorCode>(each.code))) continue;
    errors_.push_back(each);
    if (on_ && std::ranges::count(before, each.id, &HardwareFault::id) == 0) report(each, now);
  }
  if (!suffers(ErrorCode::too_hot)) hot_again_ = never;
  settle(now);
}

void MasterUnit::report(const HardwareFault& error, Time now) {
  const auto code = static_cast<ErrorCode>(error.code);
  diary_.add_error(error.port.value_or(0), code, now);
  if (code == ErrorCode::too_hot) hot_again_ = now + between_heat_errors;
}

bool MasterUnit::suffers(ErrorCode code) const {
  return std::ranges::count(errors_, static_cast<std::uint16_t>(code), &HardwareFault::code) > 0;
}

bool MasterUnit::admits(Transport transport, const Endpoint& peer, Time now) {
  const std::size_t most = spec_->quirks.max_udp_peers;
  if (!presence_.on_network || udp_peers_[transport == Transport::udp ? 0 : 1].admit(peer, most, now)) return true;
  surroundings_->notice(
      Severity::warning,
      formatted("ignored a datagram from {}: the limit of {} is reached, and one counts until it has been "
                "silent for {}; keep one socket open, or raise the quirk max_udp_peers",
                crevisim::to_string(peer), counted(most, "UDP peer"), crevisim::to_string(UdpPeers::gone_after)));
  return false;
}

bool MasterUnit::apply(Values changes, Time now) {
  Values commands;
  for (std::size_t number = 0; number < port_count; ++number)
    commands.insert(changes.extract({M::storage_command, number}));
  if (!store_.commit(changes)) {
    diary_.add_error(0, ErrorCode::eeprom_write_failed, now);
    return false;
  }
  const bool is_setting = changes.size() > changes.count({M::operation_lock, 0});
  if (is_setting && store_.write_count().add(WriteCount::Cause::setting, now))
    diary_.add_error(0, ErrorCode::too_many_writes, now);
  settle(now);
  for (const auto& [key, value] : commands) ports_[key.second].begin(static_cast<StorageCommand>(value[0]), now);
  return true;
}

void MasterUnit::settle(Time now) {
  for (Port& each : ports_) {
    each.set_power(on_ && position(Switch::field_power) != 0, now);
    each.settle(now);
  }
  presence_.on_network = on_ && position(Switch::cable) != 0 && network_type_ != ethernet_ip && !is_booting() &&
                         !suffers(ErrorCode::network_chip_failed);
  raise(Effect::presence_changed);
  update_outputs();
}

void MasterUnit::update_outputs() {
  for (std::size_t number = 0; number < port_count; ++number) {
    const std::int64_t source = store_.number(M::input_to_output, number);
    ports_[number].drive_output(source > 0 ? ports_[source - 1].input_bit()
                                           : (scratch_.digital_outputs >> number & 1) != 0);
  }
  raise(Effect::signals_changed);
}

void MasterUnit::request_done(Time now) {
  last_request_ = now;
  if (std::exchange(network_, Network::running) == Network::running) return;
  diary_.withdraw(0, ErrorCode::network_stopped);
  raise(Effect::signals_changed);
}

void MasterUnit::lose_network(Time now) {
  network_ = Network::timeout;
  ++network_losses_;
  diary_.add_error(0, ErrorCode::network_stopped, now);
  scratch_.digital_outputs &= ports_where([&](std::size_t number) { return ports_[number].holds_outputs(); });
  for (Port& each : ports_) {
    if (!each.holds_outputs()) std::ranges::fill(each.output_area(), 0);
  }
}

Time MasterUnit::network_deadline() const {
  return network_ == Network::running && network_timeout() > 0s ? last_request_ + network_timeout() : never;
}

Description::Watchdog MasterUnit::network_watchdog(Time now) const {
  const Time deadline = network_deadline();
  return {network_timeout(), deadline == never ? 0s : deadline - now, network_ == Network::timeout, network_losses_};
}

std::uint32_t MasterUnit::ip_address() const {
  const auto stored = static_cast<std::uint32_t>(store_.number(M::ip));
  return stored != 0 ? stored : usual_subnet | position(Switch::dip);
}

std::uint16_t MasterUnit::ports_where(const std::function<bool(std::size_t)>& holds) const {
  unsigned bits = 0;
  for (std::size_t number = 0; number < port_count; ++number) bits |= holds(number) ? 1U << number : 0;
  return low_word(bits);
}

std::uint16_t MasterUnit::digital_inputs() const {
  return ports_where([&](std::size_t number) { return ports_[number].input_bit(); });
}

std::uint16_t MasterUnit::status() const {
  const Diary::Entry error = diary_.latest_error();
  const Diary::Entry event = diary_.latest_event();
  const std::uint16_t iolink = ports_where([&](std::size_t number) { return ports_[number].mode() == Mode::iolink; });
  const bool ready =
      iolink != 0 && iolink == ports_where([&](std::size_t number) { return ports_[number].operates(); });
  const auto flag = [](bool set, int bit) { return set ? 1U << bit : 0U; };
  return low_word(flag(error.code != 0, 15) | flag(ready, 14) | error.port << 8 | flag(event.is_event(), 7) |
                  flag(position(Switch::field_power) != 0, 6) | flag(has_overcurrent(), 5) | event.port);
}

std::string MasterUnit::time_text(Duration time, bool precisely) const {
  return iolink::time_text(time, store_.number(M::time_zone), precisely);
}

std::string MasterUnit::backup_time(std::size_t number) const {
  const std::optional<Backup> backup = ports_[number].backup();
  return backup ? time_text(backup->time) : "00:00:00 00/01/01";
}

Time MasterUnit::next_deadline() const {
  Time next = std::min({network_deadline(), library_.next_deadline(), booted_at_, hot_again_});
  for (const Port& each : ports_) next = std::min(next, each.next_deadline());
  return next;
}

void MasterUnit::advance(Time now) {
  if (now < next_deadline()) return;
  // An entry of the library that fails at once makes the next one due.
  while (next_deadline() <= now) {
    for (Port& each : ports_) each.advance(now);
    library_.advance(*this, now);
    if (network_deadline() <= now) lose_network(now);
    if (hot_again_ <= now) report({.code = static_cast<std::uint16_t>(ErrorCode::too_hot)}, now);
    if (booted_at_ <= now) {
      booted_at_ = never;
      settle(now);
    }
  }
  update_outputs();
}

}  // namespace crevisim::iolink
