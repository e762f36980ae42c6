// A mass that is heated, and loses heat in proportion to its rise above the surroundings.
#include "rig/machine/kinds.hpp"

namespace crevisim::machine {
namespace {

class Heater final : public Part {
 public:
  enum Own : std::uint8_t { temperature, heat };

  Heater(const PartSpec& spec, const HeaterSettings& settings) : Part(spec), settings_(settings) {}

 private:
  void update(Time now) override {
    if (faults().jammed) return hold(temperature, value(temperature, now));
    approach(temperature, settings_.ambient + (settings_.max - settings_.ambient) * held(heat) / 100, settings_.lag,
             now);
  }

  HeaterSettings settings_;
};

}  // namespace

PartSpec heater(const HeaterSettings& settings) {
  return {.kind = "heater",
          .signals = {{"temperature", OwnSignal::Form::open, true, HeaterSettings::coldest, HeaterSettings::hottest,
                       "degC", settings.initial},
                      effort("heat")},
          .make = maker_of<Heater>(settings)};
}

}  // namespace crevisim::machine
