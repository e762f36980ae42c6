#pragma once

#include "base/core/time.hpp"
#include "devices/adapter/switches.hpp"

namespace crevisim::adapter {

/// Whether a controller's program may run, by its run switch and its reset button (GN-948x manual, 2.5.3).
class RunState {
 public:
  enum class PowerOn : std::uint8_t { normal, iap, erase_program, erase_all };

  [[nodiscard]] bool runs(const Switches& switches) const {
    return switches.is_on(Switch::run_switch) && !stopped_ && !erased_;
  }
  [[nodiscard]] bool program_erased() const { return erased_; }

  void reset_button_moved(Time now) { button_moved_ = now; }
  void stop() { stopped_ = true; }
  void resume() { stopped_ = false; }

  /// What the reset button asks for when the power comes.
  PowerOn power_on(const Switches& switches, Time now) {
    if (!switches.is_on(Switch::reset_switch)) return PowerOn::normal;
    if (now - button_moved_ < press_that_erases_program) return PowerOn::iap;
    erased_ = true;
    return now - button_moved_ < press_that_erases_all ? PowerOn::erase_program : PowerOn::erase_all;
  }

 private:
  static constexpr Duration press_that_erases_program = 5s;
  static constexpr Duration press_that_erases_all = 20s;

  Time button_moved_;
  bool stopped_ = false;
  bool erased_ = false;
};

}  // namespace crevisim::adapter
