// A motor with its running feedback, and an overload relay that trips when it is held.
#include "rig/machine/kinds.hpp"

namespace crevisim::machine {
namespace {

class Motor final : public Part {
 public:
  enum Own : std::uint8_t { speed, running, overload, run, reset };

  Motor(const PartSpec& spec, const MotorSettings& settings) : Part(spec), settings_(settings) {}

 private:
  void take(std::size_t own, double value, Time /*now*/) override {
    if (own == reset && value != 0 && !is_on(reset)) show(overload, false);
    hold(own, value);
  }

  void update(Time now) override {
    const auto has_lasted = [&](bool holds, Time& since, Duration time) {
      since = holds ? std::min(since, now) : never;
      if (holds && now < since + time) wake_at(since + time);
      return holds && now >= since + time;
    };
    const bool has_current = is_on(run) && !is_on(overload);
    if (has_lasted(has_current && faults().jammed, stalled_since_, settings_.overload_time)) {
      show(overload, true);
      stalled_since_ = never;
    }
    show(running, has_lasted(has_current && !faults().jammed, turning_since_, settings_.start_time));
    hold(speed, is_on(running) ? held(run) : 0);
  }

  MotorSettings settings_;
  Time turning_since_ = never;
  Time stalled_since_ = never;
};

}  // namespace

PartSpec motor(const MotorSettings& settings) {
  return {.kind = "motor",
          .signals = {{"speed", OwnSignal::Form::bounded, false, 0, 100, "%"},
                      flag("running"),
                      solenoid("overload"),
                      effort("run"),
                      solenoid("reset")},
          .make = maker_of<Motor>(settings)};
}

}  // namespace crevisim::machine
