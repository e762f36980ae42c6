// The controller's registers. Its sync managers are in controller_buffers.cpp.
#include "buses/ethercat/controller.hpp"

#include "base/core/octets.hpp"
#include "buses/ethercat/registers.hpp"
#include "buses/ethercat/sii.hpp"

namespace crevisim::ethercat {
namespace {

struct Stretch {
  std::size_t first;
  std::size_t size;

  [[nodiscard]] constexpr bool holds(std::size_t address) const { return address >= first && address < first + size; }
};

constexpr auto writable_registers = std::to_array<Stretch>({{reg::station_address, 2},
                                                            {reg::dl_control, 4},
                                                            {reg::al_control, 2},
                                                            {reg::event_mask, 2},
                                                            {reg::watchdog_divider, 2},
                                                            {reg::pdi_watchdog_time, 2},
                                                            {reg::watchdog_time, 2},
                                                            {reg::eeprom_owner, 1},
                                                            {reg::eeprom_address, 12},
                                                            {reg::fmmus, reg::fmmu_size* Controller::fmmu_count},
                                                            {reg::user_ram, 0x80}});
/// A write of any value clears them.
constexpr auto counter_registers = std::to_array<Stretch>({{reg::error_counters, 20}, {reg::watchdog_counter, 2}});
constexpr Stretch sync_manager_registers{reg::sync_managers, reg::sync_manager_size* all_channels.size()};

constexpr std::uint16_t last_in_line = 0x5611;
constexpr std::uint16_t within_line = 0x5A31;
constexpr std::uint16_t cable_on_port_1 = 0x0020;
constexpr std::uint8_t port_1_closed = 0x0C;

// Each event is pending until the master reads its status register.
constexpr std::uint8_t dl_status_event = 0x04;
constexpr std::uint8_t al_status_event = 0x08;

namespace eeprom {
constexpr std::uint16_t write_enable = 0x0001;
constexpr std::uint16_t reads_eight_bytes = 0x0040;
constexpr std::uint16_t commands = 0x0700;
constexpr std::uint16_t read = 0x0100;
constexpr std::uint16_t write = 0x0200;
constexpr std::uint16_t reload = 0x0400;
constexpr std::uint16_t checksum_error = 0x0800;
constexpr std::uint16_t command_error = 0x2000;
constexpr std::uint16_t write_error = 0x4000;
}  // namespace eeprom

void count_up_to_255(std::uint8_t& counter) { counter = low_byte(std::min(counter + 1, 0xFF)); }

}  // namespace

std::uint16_t Controller::word(std::size_t address) const { return make_word(memory_[address + 1], memory_[address]); }

void Controller::set_word(std::size_t address, std::uint16_t value) {
  put_little_endian(ByteSpan(memory_).subspan(address, 2), value);
}

void Controller::power_on(Bytes sii) {
  cables_ = std::exchange(*this, {}).cables_;
  sii_ = std::move(sii);
  memory_.resize(first_process_address + process_memory_size);
  // Type, revision and build name no real chip. It has two Ethernet ports and no distributed clocks.
  Writer identity;
  identity.u8(0xFF).u8(1).u16(1).u8(fmmu_count).u8(all_channels.size()).u8(process_memory_size / 1024).u8(0x0F).u16(0);
  std::ranges::copy(identity.view(), &memory_[reg::type]);
  set_word(reg::dl_control, 1);
  set_word(reg::watchdog_divider, 2498);
  set_word(reg::pdi_watchdog_time, 1000);
  set_word(reg::watchdog_time, 1000);
  run_eeprom_command(eeprom::reload);
  show_cables();
}

bool Controller::has_address(std::uint16_t station) const {
  return station == word(reg::station_address) ||
         ((memory_[reg::alias_enable] & 1) != 0 && station == word(reg::alias));
}

std::optional<Fmmu> Controller::fmmu(std::size_t index) const {
  Cursor fields(ByteView(memory_).subspan(reg::fmmus + index * reg::fmmu_size));
  const std::uint64_t start = fields.u32();
  const std::uint16_t length = fields.u16();
  Fmmu mapping{.first_bit = 8 * start + fields.u8() % 8};
  mapping.end_bit = 8 * (start + length - 1) + fields.u8() % 8 + 1;
  mapping.physical_bit = std::size_t{8} * fields.u16();
  mapping.physical_bit += fields.u8() % 8;
  const std::uint8_t type = fields.u8();
  mapping.reads = (type & 1) != 0;
  mapping.writes = (type & 2) != 0;
  return (fields.u8() & 1) != 0 && length > 0 ? std::optional(mapping) : std::nullopt;
}

bool Controller::read(std::size_t address, ByteSpan data) {
  if (!admits(Access::read, address, data.size())) return false;
  std::ranges::copy(ByteView(memory_).subspan(address, data.size()), data.begin());
  follow_buffers(address, data.size(), {});
  const Stretch seen{address, data.size()};
  for (const auto& [status, event] : {std::pair(reg::dl_status, dl_status_event), {reg::al_status, al_status_event}}) {
    if (seen.holds(status) || seen.holds(status + 1)) memory_[reg::event_request] &= low_byte(~unsigned{event});
  }
  return true;
}

bool Controller::write(std::size_t address, ByteView data, Time now) {
  if (!admits(Access::write, address, data.size())) return false;
  const std::size_t registers =
      std::min(data.size(), first_process_address - std::min<std::size_t>(address, first_process_address));
  for (std::size_t i = 0; i < registers; ++i) write_register(address + i, data[i]);
  std::ranges::copy(data.subspan(registers), ByteSpan(memory_).subspan(address + registers).begin());
  follow_buffers(address, data.size(), now);

  // These act on all that the datagram has written.
  const Stretch written{address, data.size()};
  if (written.holds(reg::al_control)) events_.add(Event::state_requested);
  if (written.holds(reg::port_loops)) show_cables();
  if (watchdog_time() == 0s) watchdog_deadline_ = never;
  if (written.holds(reg::eeprom_control + 1)) {
    const std::uint8_t low = written.holds(reg::eeprom_control) ? data[reg::eeprom_control - address] : 0;
    run_eeprom_command(make_word(data[reg::eeprom_control + 1 - address], low));
  }
  return true;
}

void Controller::write_register(std::size_t address, std::uint8_t value) {
  const auto holds_it = [&](const Stretch& stretch) { return stretch.holds(address); };
  if (std::ranges::any_of(writable_registers, holds_it)) memory_[address] = value;
  if (std::ranges::any_of(counter_registers, holds_it)) memory_[address] = 0;
  if (holds_it(sync_manager_registers)) write_sync_manager(address, value);
}

/// It is done before the next frame can come, so it never shows as busy.
void Controller::run_eeprom_command(std::uint16_t control) {
  const std::size_t at = 2 * std::size_t{little_endian(ByteView(memory_).subspan(reg::eeprom_address, 4))};
  const std::uint16_t command = control & eeprom::commands;
  std::uint16_t status = eeprom::reads_eight_bytes | (word(reg::eeprom_control) & eeprom::checksum_error);
  if (command == eeprom::reload) {
    status = eeprom::reads_eight_bytes | (load_configuration() ? 0 : eeprom::checksum_error);
  } else if (command == eeprom::read && at < sii_.size()) {
    for (std::size_t i = 0; i < 8; ++i) memory_[reg::eeprom_data + i] = sii_[(at + i) % sii_.size()];
  } else if (command == eeprom::write && (control & eeprom::write_enable) == 0) {
    status |= eeprom::write_error;
  } else if (command == eeprom::write && at < sii_.size()) {
    put_little_endian(ByteSpan(sii_).subspan(at, 2), word(reg::eeprom_data));
  } else if (command != 0) {
    status |= eeprom::command_error;
  }
  set_word(reg::eeprom_control, status);
}

bool Controller::load_configuration() {
  if (sii_checksum(sii().first(sii_configuration_bytes)) != sii_[sii_configuration_bytes]) return false;
  set_word(reg::pdi_control, low_word(little_endian(sii().first(2))));
  set_word(reg::alias, low_word(little_endian(sii().subspan(sii_alias_byte, 2))));
  return true;
}

void Controller::count_bad_frame() { count_up_to_255(memory_[reg::processing_errors]); }

std::uint16_t Controller::interrupts() const { return word(reg::event_request) & word(reg::event_mask); }

void Controller::set_cable(Port port, bool up) {
  const auto number = static_cast<std::size_t>(port);
  if (std::exchange(cables_[number], up) == up) return;
  if (!up) count_up_to_255(memory_[reg::lost_links + number]);
  memory_[reg::event_request] |= dl_status_event;
  show_cables();
}

bool Controller::passes_frames_on() const {
  return cables_.back() && (memory_[reg::port_loops] & port_1_closed) != port_1_closed;
}

void Controller::show_cables() {
  show_status(reg::dl_status, passes_frames_on() ? within_line : last_in_line | (cables_.back() ? cable_on_port_1 : 0),
              dl_status_event);
}

void Controller::show_status(std::size_t address, std::uint16_t status, std::uint8_t event) {
  if (word(address) != status) memory_[reg::event_request] |= event;
  set_word(address, status);
}

std::uint16_t Controller::al_control() const { return word(reg::al_control); }

void Controller::set_al_status(std::uint16_t status, std::uint16_t code) {
  show_status(reg::al_status, status, al_status_event);
  set_word(reg::al_status_code, code);
}

Duration Controller::watchdog_time() const {
  return Duration(40ns) * (word(reg::watchdog_divider) + 2) * word(reg::watchdog_time);
}

bool Controller::expire_watchdog(Time now) {
  if (now < watchdog_deadline_) return false;
  watchdog_deadline_ = never;
  memory_[reg::watchdog_status] = 0;
  count_up_to_255(memory_[reg::watchdog_counter]);
  return true;
}

}  // namespace crevisim::ethercat
