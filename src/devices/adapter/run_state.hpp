#pragma once

#include <utility>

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

  void press(Time now) { pressed_ = now; }
  /// The button has been let go, or the power has gone, while the unit ran.
  void end_press(Time now) {
    if (pressed_ != never) last_press_ = now - std::exchange(pressed_, never);
  }
  void stop() { stopped_ = true; }
  void resume() { stopped_ = false; }

  /// What the reset button asks for when the power comes.
  PowerOn power_on(const Switches& switches) {
    const Duration press = std::exchange(last_press_, {});
    pressed_ = never;
    if (switches.is_on(Switch::reset_switch)) return PowerOn::iap;
    if (press < press_that_erases_program) return PowerOn::normal;
    erased_ = true;
    return press < press_that_erases_all ? PowerOn::erase_program : PowerOn::erase_all;
  }

 private:
  static constexpr Duration press_that_erases_program = 5s;
  static constexpr Duration press_that_erases_all = 20s;

  Time pressed_ = never;
  Duration last_press_{};
  bool stopped_ = false;
  bool erased_ = false;
};

}  // namespace crevisim::adapter
