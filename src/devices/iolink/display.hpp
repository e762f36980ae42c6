#pragma once

#include <string>

#include "base/core/time.hpp"
#include "devices/iolink/setting.hpp"

namespace crevisim::iolink {

class MasterUnit;

/// The display and its buttons, as a client works them. The manual gives the screens' codes, but hardly their text.
class Display {
 public:
  enum class Button : std::uint8_t { right = 1, left = 2, up = 4, down = 8, cancel = 16, enter = 32 };

  /// Whether `code` is one button's.
  static bool is_button(unsigned code);
  void press(Button button, MasterUnit& unit);

  /// The port, the screen and the parameter, as registers 65 and 66 have them.
  static bool is_screen(std::uint16_t code);
  void show(std::uint16_t code);
  [[nodiscard]] std::uint16_t wanted() const { return wanted_; }
  [[nodiscard]] std::uint16_t shown() const;

  void show_setting(M setting) {
    screen_ = Screen::master_parameter;
    parameter_ = static_cast<std::size_t>(setting);
  }
  void show_diary() { screen_ = Screen::diary; }
  /// Works a button as the screen of errors and events does, whichever is on show.
  void browse_diary(Button button, MasterUnit& unit);
  /// The place in the diary of the entry on show, if there is one.
  [[nodiscard]] std::size_t entry(const MasterUnit& unit) const;

  [[nodiscard]] std::size_t port() const { return port_; }
  void set_port(std::size_t port) { port_ = port; }
  [[nodiscard]] bool finding() const { return finding_; }
  void find_me(bool on) { finding_ = on; }

  [[nodiscard]] std::string line(std::size_t row, const MasterUnit& unit, Time now) const;

 private:
  enum class Screen : std::uint8_t { process_data = 1, master_parameter, device_parameter, diary };

  void step_parameter(bool onwards, const MasterUnit& unit);
  [[nodiscard]] std::string master_line(std::size_t row, const MasterUnit& unit, Time now) const;
  [[nodiscard]] std::string device_line(std::size_t row, const MasterUnit& unit) const;

  Screen screen_ = Screen::process_data;
  std::size_t port_ = 0;
  std::size_t parameter_ = 1;
  std::size_t entries_back_ = 0;
  std::uint16_t wanted_ = 0;
  bool finding_ = false;
};

}  // namespace crevisim::iolink
