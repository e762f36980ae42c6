// Cylinders and valves: a stroke between two ends, at constant speed.
#include "rig/machine/kinds.hpp"

namespace crevisim::machine {
namespace {

class Stroke final : public Part {
 public:
  enum Own : std::uint8_t { position, at_far_end, at_home, out, back };

  Stroke(const PartSpec& spec, const StrokeSettings& settings) : Part(spec), settings_(settings) {}

 private:
  void update(Time now) override {
    const double here = value(position, now);
    double target = held(out) * 100 / spec().signals[out].high;
    if (settings_.has_two_commands && is_on(out) == is_on(back)) target = here;
    if (settings_.has_two_commands && is_on(out) && !is_on(back)) target = 100;
    const Duration time = target > here ? settings_.out_time : settings_.back_time;
    travel(position, target, faults().jammed ? 0 : 100 / to_seconds(time), now);
    const bool rests = course(position) == nullptr;
    show(at_far_end, rests && held(position) == 100);
    show(at_home, rests && held(position) == 0);
  }

  StrokeSettings settings_;
};

OwnSignal stroke_position(const StrokeSettings& settings) {
  return {"position", OwnSignal::Form::bounded, true, 0, 100, "%", settings.initial};
}

}  // namespace

PartSpec cylinder(const StrokeSettings& settings) {
  PartSpec spec{.kind = "cylinder",
                .signals = {stroke_position(settings), flag("extended"), flag("retracted"), solenoid("extend")},
                .make = maker_of<Stroke>(settings)};
  if (settings.has_two_commands) spec.signals.push_back(solenoid("retract"));
  return spec;
}

PartSpec valve(const StrokeSettings& settings) {
  PartSpec spec{.kind = "valve",
                .signals = {stroke_position(settings), flag("opened"), flag("closed"),
                            settings.has_two_commands ? solenoid("open") : effort("open")},
                .make = maker_of<Stroke>(settings)};
  if (settings.has_two_commands) spec.signals.push_back(solenoid("close"));
  return spec;
}

}  // namespace crevisim::machine
