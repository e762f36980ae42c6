#include "devices/iolink/plc_data.hpp"

#include "base/core/format.hpp"
#include "base/core/octets.hpp"

namespace crevisim::iolink {
namespace {

struct Visit {
  MasterUnit& unit;
  std::size_t target;
  Time now;

  [[nodiscard]] Port& port() const { return unit.port(target); }
  [[nodiscard]] std::int64_t setting(M which) const { return unit.store().number(which, target); }
  [[nodiscard]] ErrorCode register_by_hand(Values changes) const {
    mark_as_given(changes, unit.store().number(M::registered_by_hand, target), target);
    return unit.apply(std::move(changes), now) ? ErrorCode::none : ErrorCode::eeprom_write_failed;
  }
};

Bytes read_error(const Visit& visit) {
  const Diary::Entry error = visit.unit.diary().latest_error(visit.target);
  const std::string time = error.code != 0 ? visit.unit.time_text(error.clock, true) : "";
  return Writer().u16(error.code).u16(error.index).u8(error.subindex).append(as_bytes(time)).done();
}

Bytes read_events(const Visit& visit) {
  std::vector<Diary::Entry> events = visit.unit.diary().events_of(visit.target);
  std::vector<std::string> times;
  for (const Diary::Entry& event : events)
    times.push_back(formatted("({}) {}", times.size() + 1, visit.unit.time_text(event.clock)));
  Writer data;
  data.u8(Diary::flags_of(events));
  events.resize(Diary::most_events_of_a_port);
  for (const Diary::Entry& event : events)
    data.u8(event.qualifier).u8(high_byte(event.code)).u8(low_byte(event.code)).u8(0);
  return data.append(as_bytes(joined(times, " "))).done();
}

std::uint16_t parity_of(ByteView bytes) {
  unsigned parity = 0x35AC;
  for (const std::uint16_t word : pack_words(bytes)) parity ^= word;
  return low_word(parity);
}

/// That of the last read from any device: in binary, in BCD or as text.
Bytes read_time(const Visit& visit) {
  std::pair<Time, Duration> latest;
  for (std::size_t port = 0; port < port_count; ++port) latest = std::max(latest, visit.unit.port(port).last_read());
  const Duration time = latest.second;
  const Clock::Words words = Clock::to_words(time);
  Writer data;
  data.u16(words[0]);
  if (visit.target == 0) {
    data.u16(words[1]).u16(words[2]);
  } else {
    for (const unsigned part : parts_of(time, visit.unit.store().number(M::time_zone)))
      data.u8(part / 10 * 16 + part % 10);
  }
  const std::uint16_t parity = parity_of(data.view());
  if (visit.target == 2) return bytes_of_text(formatted("{} {:04X}", visit.unit.time_text(time, true), parity));
  return data.u16(parity).done();
}

Bytes read_message(const Visit& visit) {
  visit.unit.display().show_diary();
  const auto& entries = visit.unit.diary().entries();
  if (entries.empty()) return Bytes(6);
  const Diary::Entry& entry = entries[visit.unit.display().entry(visit.unit)];
  Writer data;
  data.u8(entry.port).u8(entry.is_event() ? entry.qualifier : entry.subindex).u16(entry.index).u16(entry.code);
  return data.append(as_bytes(entry.message())).done();
}

Bytes read_zero(const Visit& /*visit*/) { return {0}; }

ErrorCode write_button(const Visit& visit, ByteView value) {
  if (!Display::is_button(value[0])) return ErrorCode::out_of_range;
  visit.unit.display().press(static_cast<Display::Button>(value[0]), visit.unit);
  return ErrorCode::none;
}

Bytes browse(const Visit& visit) {
  constexpr std::array buttons{Display::Button::enter, Display::Button::down, Display::Button::up};
  visit.unit.display().browse_diary(buttons[visit.target], visit.unit);
  return {0};
}

Bytes read_line(const Visit& visit) {
  return bytes_of_text(visit.unit.display().line(visit.target, visit.unit, visit.now));
}

/// Nothing is ever being edited, so a button's response is always 1.
Bytes press_and_respond(const Visit& visit) {
  if (!Display::is_button(low_byte(visit.target))) return {low_byte(visit.unit.display().port())};
  visit.unit.display().press(static_cast<Display::Button>(visit.target), visit.unit);
  return {1};
}

Bytes read_port_on_show(const Visit& visit) { return {low_byte(visit.unit.display().port())}; }

ErrorCode write_port_on_show(const Visit& visit, ByteView value) {
  if (value[0] >= port_count) return ErrorCode::out_of_range;
  visit.unit.display().set_port(value[0]);
  return ErrorCode::none;
}

Bytes read_find_me(const Visit& visit) { return {low_byte(visit.unit.display().finding() ? 1 : 0)}; }

ErrorCode write_find_me(const Visit& visit, ByteView value) {
  if (value[0] > 1) return ErrorCode::out_of_range;
  visit.unit.display().find_me(value[0] != 0);
  return ErrorCode::none;
}

Bytes read_name_sum(const Visit& visit) { return visit.unit.store().value(M::registered_name_sum, visit.target); }

ErrorCode register_name(const Visit& visit, ByteView name) {
  return visit.register_by_hand({{{M::registered_name_sum, visit.target}, Writer().u16(name_sum(name)).done()}});
}

Bytes read_registered_type(const Visit& visit) {
  const std::int64_t vendor_and_revision = visit.setting(M::registered_vendor_and_revision);
  return Writer().u16(vendor_and_revision).u32(visit.setting(M::device_id)).u8(vendor_and_revision >> 16).done();
}

ErrorCode register_type(const Visit& visit, ByteView value) {
  return visit.register_by_hand({{{M::registered_vendor_and_revision, visit.target}, {value[0], value[1], value[6]}},
                                 {{M::device_id, visit.target}, {value[2], value[3], value[4]}}});
}

ErrorCode register_serial_number(const Visit& visit, ByteView text) {
  return visit.register_by_hand(
      {{{M::registered_serial_number, visit.target}, {text.begin(), std::ranges::find(text, 0)}}});
}

Bytes read_backup(const Visit& visit) {
  const std::optional<Backup> backup = visit.port().backup();
  const LinkDevice* const device = visit.port().connected();
  const bool valid = backup && (device == nullptr || backup->is_for(device->spec()));
  Writer data;
  data.u16(valid ? backup->vendor_id : 0).u32(valid ? backup->device_id : 0);
  data.u16(visit.port().counts().backups).u16(visit.port().counts().restores);
  return data.append(as_bytes(visit.unit.backup_time(visit.target))).done();
}

Bytes read_diagnosis(const Visit& visit) {
  const MasterUnit& unit = visit.unit;
  const bool storing = unit.ports_where([&](std::size_t port) { return unit.port(port).storing(); }) != 0;
  Writer data;
  data.u8(unit.store().damaged() ? 1 : 0)
      .zeros(6)
      .u8(std::min<std::size_t>(unit.store().write_count().writes(visit.now), 0xFF));
  data.u8(unit.store().number(M::temperature) / 10).u8(0);
  return data.u8(std::min(unit.network_watchdog(visit.now).trips, 255U)).u8(storing ? 1 : 0).zeros(2).done();
}

Bytes read_overcurrents(const Visit& visit) {
  Writer data;
  data.u16(visit.unit.ports_where([&](std::size_t port) { return visit.unit.port(port).overloaded(); }));
  for (std::size_t port = 0; port < port_count; ++port) data.u8(visit.unit.port(port).counts().overcurrents);
  return data.done();
}

/// 1 stands for all ports, and 2 to 17 for one. `count` is null for one that is always 0.
ErrorCode clear_counts(MasterUnit& unit, std::size_t which, std::uint8_t Port::Counts::* count) {
  if (which == 0 || which > 1 + port_count) return ErrorCode::out_of_range;
  for (std::size_t port = 0; port < port_count; ++port) {
    if (count != nullptr && (which == 1 || which == port + 2)) unit.port(port).counts().*count = 0;
  }
  return ErrorCode::none;
}

ErrorCode clear_overcurrents(const Visit& visit, ByteView value) {
  return clear_counts(visit.unit, value[0], &Port::Counts::overcurrents);
}

Bytes read_connected_type(const Visit& visit) {
  const LinkDevice* const device = visit.port().connected();
  if (device == nullptr) return Bytes(10);
  return Writer()
      .u16(device->spec().vendor_id)
      .u32(device->spec().device_id)
      .u16(device->spec().revision)
      .u16(0)
      .done();
}

Bytes read_wire(const Visit& visit) {
  const Port& port = visit.port();
  Writer data;
  data.u8(port.counts().communication_errors).zeros(5).u16(port.cycle_in_tenths());
  if (port.connected() == nullptr) return data.zeros(5).u8(1).done();
  const DeviceSpec& device = port.connected()->spec();
  data.u8(device.com).u8(device.inputs.bytes).u8(device.outputs.bytes).u8(port.communication_mode());
  return data.u8(1).u8(port.operates() ? 0 : 1).done();
}

ErrorCode clear_link_errors(const Visit& visit, ByteView value) {
  if (visit.target > 1) return ErrorCode::no_subindex;
  return clear_counts(visit.unit, value[0], visit.target == 0 ? &Port::Counts::communication_errors : nullptr);
}

Bytes read_identity(const Visit& visit) {
  const Identity& identity = visit.unit.identity();
  return Writer().append(identity.mac).zeros(2).append(as_bytes(formatted("{:016}", identity.serial_number))).done();
}

struct PlcItem {
  std::uint16_t number;
  std::size_t targets;
  Bytes (*read)(const Visit&);
  ErrorCode (*write)(const Visit&, ByteView) = nullptr;
  std::size_t least_bytes = 1;
  std::size_t most_bytes = 1;
};

constexpr auto plc_items = std::to_array<PlcItem>({
    {0x100, port_count, read_error},
    {0x101, port_count, read_events},
    {0x102, 3, read_time},
    {0x103, 1, read_message},
    {0x104, 1, read_zero, write_button},
    {0x105, 3, browse},
    {0x107, 2, read_line},
    {0x108, 256, press_and_respond},
    {0x109, 1, read_port_on_show, write_port_on_show},
    {0x10A, 1, read_find_me, write_find_me},
    {0x10D, port_count, read_name_sum, register_name, 1, 64},
    {0x10E, port_count, read_registered_type, register_type, 7, 7},
    {0x10F, port_count, nullptr, register_serial_number, 1, longest_serial_number},
    {0x110, port_count, read_backup},
    {0x111, 1, read_diagnosis},
    {0x112, 1, read_overcurrents, clear_overcurrents},
    {0x113, port_count, read_connected_type},
    {0x114, port_count, read_wire, clear_link_errors},
    {0x1FF, 1, read_identity},
});

}  // namespace

Result access_plc_data(MasterUnit& unit, const Transfer& request, Time now) {
  const auto* const item = std::ranges::find(plc_items, request.index, &PlcItem::number);
  if (item == plc_items.end()) return {ErrorCode::no_index};
  if (request.subindex >= item->targets) return {ErrorCode::no_subindex};
  if (request.written ? item->write == nullptr : item->read == nullptr) return {ErrorCode::access_denied};
  unit.raise(Effect::signals_changed);  // Some clear an error even as they are read.
  const Visit visit{unit, request.subindex, now};
  if (!request.written) return {.data = item->read(visit)};
  if (request.written->size() < item->least_bytes) return {ErrorCode::too_short};
  return {request.written->size() > item->most_bytes ? ErrorCode::too_long : item->write(visit, *request.written)};
}

}  // namespace crevisim::iolink
