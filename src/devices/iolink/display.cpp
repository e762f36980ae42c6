#include "devices/iolink/display.hpp"

#include <bit>

#include "base/core/format.hpp"
#include "devices/iolink/parameters.hpp"

namespace crevisim::iolink {
namespace {

constexpr std::size_t last_parameter = 99;
// In the operation lock
constexpr std::int64_t clearing_locked = 4;
constexpr std::int64_t buttons_locked = 8;

std::string value_text(const Format& format, ByteView value) {
  return format.type == Format::Type::number ? std::to_string(format.decode(value)) : std::string(as_text(value));
}

}  // namespace

bool Display::is_button(unsigned code) {
  return std::has_single_bit(code) && code <= static_cast<unsigned>(Button::enter);
}

bool Display::is_screen(std::uint16_t code) {
  const int screen = high_byte(code) & 0x0F;
  return screen >= 1 && screen <= static_cast<int>(Screen::diary) && low_byte(code) <= last_parameter;
}

void Display::show(std::uint16_t code) {
  wanted_ = code;
  port_ = code >> 12;
  screen_ = static_cast<Screen>(high_byte(code) & 0x0F);
  parameter_ = std::max<std::size_t>(low_byte(code), 1);
  entries_back_ = 0;
}

std::uint16_t Display::shown() const {
  // Read back, the errors and events are screen 5.
  const std::size_t screen = screen_ == Screen::diary ? 5 : static_cast<std::size_t>(screen_);
  return low_word(port_ << 12 | screen << 8 | parameter_);
}

void Display::press(Button button, MasterUnit& unit) {
  if ((unit.store().number(M::operation_lock) & buttons_locked) != 0 || std::exchange(finding_, false)) return;
  if (button == Button::cancel) screen_ = Screen::process_data;
  if (button == Button::right) port_ = (port_ + 1) % port_count;
  if (button == Button::left) port_ = (port_ + port_count - 1) % port_count;
  if (screen_ == Screen::diary) return browse_diary(button, unit);
  if (button == Button::up || button == Button::down) step_parameter(button == Button::down, unit);
}

void Display::step_parameter(bool onwards, const MasterUnit& unit) {
  const LinkDevice* const device = unit.port(port_).connected();
  const auto exists = [&](std::size_t number) {
    if (screen_ == Screen::master_parameter) return find_setting(static_cast<M>(number)) != nullptr;
    return screen_ == Screen::device_parameter && device != nullptr && number <= device->spec().parameters.size();
  };
  for (std::size_t next = parameter_; onwards ? ++next <= last_parameter : --next > 0;) {
    if (!exists(next)) continue;
    parameter_ = next;
    return;
  }
}

std::size_t Display::entry(const MasterUnit& unit) const {
  const std::size_t count = unit.diary().entries().size();
  return count - std::min(count, entries_back_ + 1);
}

void Display::browse_diary(Button button, MasterUnit& unit) {
  if (button == Button::enter && (unit.store().number(M::operation_lock) & clearing_locked) == 0)
    unit.diary().clear_entry(entry(unit));
  if (button == Button::down && entry(unit) > 0) ++entries_back_;
  if (button == Button::up && entries_back_ > 0) --entries_back_;
}

std::string Display::master_line(std::size_t row, const MasterUnit& unit, Time now) const {
  const Setting* const setting = find_setting(static_cast<M>(parameter_));
  if (row == 0) return formatted("M{}.{}", parameter_, setting != nullptr ? setting->name : "");
  if (setting == nullptr) return "";
  const Bytes value = read_setting(unit, *setting, port_ % setting->targets, now);
  if (setting->number != M::network_type) return value_text(setting->format, value);
  if (value[0] == ethernet_and_modbus) return "Ethernet & Modbus/TCP";
  return value[0] == ethernet_ip ? "EtherNet/IP" : "CC-Link IE Field Basic";
}

std::string Display::device_line(std::size_t row, const MasterUnit& unit) const {
  const LinkDevice* const device = unit.port(port_).connected();
  if (device == nullptr || parameter_ > device->spec().parameters.size()) return "";
  const Parameter& parameter = device->spec().parameters[parameter_ - 1];
  if (row == 0) return formatted("({:X}){}", port_, parameter.name);
  return value_text(parameter.format, device->read(parameter.index, parameter.subindex).data);
}

std::string Display::line(std::size_t row, const MasterUnit& unit, Time now) const {
  if (finding_) return row == 0 ? "I am here" : "";
  if (screen_ == Screen::master_parameter) return master_line(row, unit, now);
  if (screen_ == Screen::device_parameter) return device_line(row, unit);
  if (screen_ == Screen::diary) {
    if (unit.diary().entries().empty()) return "";
    const Diary::Entry& on_show = unit.diary().entries()[entry(unit)];
    return row == 0 ? formatted("({:X}){}", on_show.port, unit.time_text(on_show.clock)) : on_show.message();
  }
  const Port& on_show = unit.port(port_);
  const LinkDevice* const device = on_show.connected();
  if (row == 0)
    return formatted("({:X}){}", port_,
                     device != nullptr ? device->spec().product_name : name_of(on_show.mode(), mode_names));
  if (device == nullptr) return on_show.input_bit() || on_show.output_level() ? "ON" : "OFF";
  return hex(ByteView(on_show.input_area()).first(device->spec().inputs.bytes));
}

}  // namespace crevisim::iolink
