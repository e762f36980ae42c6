// A carriage between two hard stops.
#include <algorithm>
#include <cmath>

#include "rig/machine/kinds.hpp"

namespace crevisim::machine {
namespace {

class Axis final : public Part {
 public:
  enum Own : std::uint8_t { position, speed, forward, backward };

  Axis(const PartSpec& spec, const AxisSettings& settings) : Part(spec), settings_(settings) {}

 private:
  void update(Time now) override {
    const double share = faults().jammed ? 0 : std::clamp(held(forward) - held(backward), -100.0, 100.0) / 100;
    travel(position, share > 0 ? settings_.length_mm : 0, std::abs(share) * settings_.speed_mm_s, now);
    hold(speed, course(position) != nullptr ? share * settings_.speed_mm_s : 0);
  }

  AxisSettings settings_;
};

}  // namespace

PartSpec axis(const AxisSettings& settings) {
  using Form = OwnSignal::Form;
  return {.kind = "axis",
          .signals = {{"position", Form::bounded, true, 0, settings.length_mm, "mm", settings.initial},
                      {"speed", Form::bounded, false, -settings.speed_mm_s, settings.speed_mm_s, "mm/s"},
                      effort("forward", -100),
                      effort("backward")},
          .make = maker_of<Axis>(settings)};
}

}  // namespace crevisim::machine
