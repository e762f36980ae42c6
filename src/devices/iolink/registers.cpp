#include "devices/iolink/registers.hpp"

#include "devices/iolink/parameters.hpp"

namespace crevisim::iolink {
namespace {

using modbus::Exception;
using modbus::refuse;

constexpr bool within(std::size_t address, std::size_t first, std::size_t count) {
  return address >= first && address < first + count;
}

Words padded_words(ByteView bytes, std::size_t count) {
  Words words(count);
  pack_words(bytes.first(std::min(bytes.size(), 2 * count)), words);
  return words;
}

/// One value of a setting, and where its registers start.
struct SettingPlace {
  const Setting* setting = nullptr;
  std::size_t target = 0;
  std::size_t first = 0;
};

std::optional<SettingPlace> setting_at(std::size_t address) {
  for (const Setting& setting : all_settings()) {
    if (setting.first_register == 0 || !within(address, setting.first_register, setting.targets * setting.words()))
      continue;
    const std::size_t target = (address - setting.first_register) / setting.words();
    return SettingPlace{&setting, target, setting.first_register + target * setting.words()};
  }
  return std::nullopt;
}

/// A number fills its registers, low word first.
Format in_registers(const Setting& setting) {
  Format format = setting.format;
  format.size = 2 * setting.words();
  return format;
}

Words words_of(const MasterUnit& unit, const SettingPlace& place, Time now) {
  const Setting& setting = *place.setting;
  const Bytes value = read_setting(unit, setting, place.target, now);
  if (setting.format.type != Format::Type::number) return padded_words(value, setting.words());
  return pack_words(in_registers(setting).encode(setting.format.decode(value)));
}

modbus::Refused check_range(std::size_t first, std::size_t count) {
  if (first + count <= 0x10000) return std::nullopt;
  return refuse(Exception::illegal_address, "the last register is 65535");
}

modbus::Refused check_control(std::size_t address, std::uint16_t value) {
  if (address == reg::button && value != 0 && !Display::is_button(value))
    return refuse(Exception::illegal_value, "register 64 takes one button, 1, 2, 4, 8, 16 or 32, not {}", value);
  if (address == reg::wanted_screen && value != 0 && !Display::is_screen(value))
    return refuse(Exception::illegal_value,
                  "register 65 takes a screen from 1 to 4 and a parameter up to 99, not 0x{:04X}", value);
  if (address == Library::monitored_count && value > Library::most_monitored)
    return refuse(Exception::illegal_value, "register 3997 takes 0 to 125, not {}", value);
  return std::nullopt;
}

}  // namespace

modbus::Refused Registers::read_registers(modbus::Table /*table*/, std::uint16_t first, WordSpan values) {
  if (auto refused = check_range(first, values.size())) return refused;
  for (std::size_t i = 0; i < values.size(); ++i) {
    std::size_t address = first + i;
    if (within(address, reg::monitor_values, Library::most_monitored)) {
      const std::size_t place = address - reg::monitor_values;
      const bool in_use = place < unit_.library().read(Library::monitored_count);
      address = in_use ? unit_.library().read(Library::first_monitored + place) : reg::end;
    }
    values[i] = read(address);
  }
  return std::nullopt;
}

std::uint16_t Registers::read(std::size_t address) {
  if (address == reg::monitor_reception) return unit_.library().read(Library::monitored_count);
  if (address >= Library::first_register && address <= Library::last_register) return unit_.library().read(address);
  if (within(address, reg::user_area, unit_.scratch().user_area.size()))
    return unit_.scratch().user_area[address - reg::user_area];
  if (!within(address, block_.first, block_.words.size())) block_ = block_at(address);
  return block_.words[address - block_.first];
}

Registers::Block Registers::block_at(std::size_t address) const {
  const Display& display = unit_.display();
  if (address < reg::button) {
    const std::size_t row = address / reg::line_words;
    return {row * reg::line_words, padded_words(as_bytes(display.line(row, unit_, now_)), reg::line_words)};
  }
  if (address <= reg::shown_screen) return {reg::button, {0, display.wanted(), display.shown()}};
  if (address >= reg::time && address < reg::digital_inputs) return status_block();
  if (address == reg::digital_inputs) return {address, {unit_.digital_inputs()}};
  if (address == reg::digital_outputs) return {address, {unit_.scratch().digital_outputs}};
  for (const std::size_t first : {reg::process_inputs, reg::process_outputs}) {
    if (!within(address, first, port_count * reg::words_of_a_port)) continue;
    const std::size_t number = (address - first) / reg::words_of_a_port;
    const Port& port = unit_.port(number);
    return {first + number * reg::words_of_a_port,
            first == reg::process_inputs ? pack_words(port.input_area()) : pack_words(port.output_area())};
  }
  if (address >= reg::vendor_names && address < reg::end) return name_block(address);
  if (const auto place = setting_at(address)) return {place->first, words_of(unit_, *place, now_)};
  return {address, {0}};
}

Registers::Block Registers::status_block() const {
  const Diary& diary = unit_.diary();
  Block block{reg::time, Words(reg::digital_inputs - reg::time)};
  const auto word = [&](std::size_t address) -> std::uint16_t& { return block.words[address - reg::time]; };
  std::ranges::copy(Clock::to_words(unit_.clock().read(now_)), block.words.begin());
  word(reg::status) = unit_.status();
  word(reg::ports_in_error) = unit_.ports_where([&](std::size_t port) { return diary.latest_error(port).code != 0; });
  const Diary::Entry error = diary.latest_error();
  word(reg::error_code) = error.code;
  word(reg::error_index) = error.index;
  word(reg::error_subindex) = error.subindex;
  const std::vector<Diary::Entry> events = diary.events_of(diary.latest_event().port);
  for (std::size_t i = 0; i < events.size(); ++i) {
    word(reg::events + 2 * i) = make_word(events[i].qualifier, i == 0 ? Diary::flags_of(events) : 0);
    word(reg::events + 2 * i + 1) = events[i].code;
  }
  word(reg::operation) = unit_.scratch().operation;
  return block;
}

Registers::Block Registers::name_block(std::size_t address) const {
  struct Area {
    std::size_t first;
    std::size_t words;
    std::uint16_t index;
  };
  Area area{reg::vendor_names, 32, standard::vendor_name};
  if (address >= reg::device_models) area = {reg::device_models, 32, standard::product_name};
  if (address >= reg::device_tags) area = {reg::device_tags, 16, standard::application_tag};
  const std::size_t port = (address - area.first) / area.words;
  const LinkDevice* const device = unit_.port(port).connected();
  return {area.first + port * area.words,
          padded_words(device != nullptr ? device->value(area.index) : ByteView(), area.words)};
}

modbus::Refused Registers::plan_settings(std::size_t first, WordView values, Values& changes) const {
  for (std::size_t address = first; address < first + values.size();) {
    const auto place = setting_at(address);
    if (!place || place->setting->kind == Setting::Kind::monitor) {
      ++address;
      continue;
    }
    // A write may cover only some of a value's registers.
    const Setting& setting = *place->setting;
    Words words = words_of(unit_, *place, now_);
    for (; address < std::min(first + values.size(), place->first + words.size()); ++address)
      words[address - place->first] = values[address - first];
    Bytes value(2 * words.size());
    unpack_words(words, value);
    if (setting.format.type == Format::Type::number) {
      const std::int64_t number = setting.format.decode(value);
      value = setting.format.encode(number);
      if (setting.format.decode(value) != number || setting.check(value) != ErrorCode::none) {
        return refuse(Exception::illegal_value, "register {} ({}) takes {}, not {}", place->first, setting.name,
                      setting.choices(), number);
      }
    }
    plan_setting(unit_, setting, place->target, value, changes);
  }
  return std::nullopt;
}

modbus::Refused Registers::write_registers(std::uint16_t first, WordView values) {
  if (auto refused = check_range(first, values.size())) return refused;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (auto refused = check_control(first + i, values[i])) return refused;
  }
  Values changes;
  if (auto refused = plan_settings(first, values, changes)) return refused;
  if (!changes.empty() && !unit_.apply(std::move(changes), now_))
    return refuse(Exception::device_failure, "{}", not_stored);
  for (std::size_t i = 0; i < values.size(); ++i) write(first + i, values[i]);
  block_ = {};
  unit_.update_outputs();
  return std::nullopt;
}

void Registers::write(std::size_t address, std::uint16_t value) {
  MasterUnit::Scratch& scratch = unit_.scratch();
  if (address == reg::button && value != 0) unit_.display().press(static_cast<Display::Button>(value), unit_);
  if (address == reg::wanted_screen && value != 0) unit_.display().show(value);
  if (address == reg::operation) operate(value);
  if (address == reg::digital_outputs) scratch.digital_outputs = value;
  if (address >= Library::first_register && address <= Library::last_register)
    unit_.library().write(address, value, unit_, now_);
  if (within(address, reg::user_area, scratch.user_area.size())) scratch.user_area[address - reg::user_area] = value;
  if (within(address, reg::process_outputs, port_count * reg::words_of_a_port)) {
    const std::size_t word = address - reg::process_outputs;
    put_little_endian(
        unit_.port(word / reg::words_of_a_port).output_area().subspan(2 * (word % reg::words_of_a_port), 2), value);
  }
  if (Clock::Words time = Clock::to_words(unit_.clock().read(now_)); within(address, reg::time, time.size())) {
    time[address - reg::time] = value;
    unit_.clock().set(Clock::from_words(time), now_);
  }
}

void Registers::operate(std::uint16_t bits) {
  unit_.scratch().operation = bits;
  unit_.display().find_me((bits & 1) != 0);
  if ((bits & 2) != 0) unit_.diary().clear_latest_event();
  if ((bits & 4) != 0) unit_.diary().clear_latest_error();
}

}  // namespace crevisim::iolink
