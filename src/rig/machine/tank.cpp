// A tank whose flows add up, between empty and full.
#include <cmath>

#include "rig/machine/kinds.hpp"

namespace crevisim::machine {
namespace {

class Tank final : public Part {
 public:
  enum Own : std::uint8_t { volume, overflowing, first_flow };

  Tank(const PartSpec& spec, TankSettings settings) : Part(spec), settings_(std::move(settings)) {}

 private:
  void update(Time now) override {
    double net = -faults().leak_per_s;
    double gross = faults().leak_per_s;
    for (std::size_t flow = 0; flow < settings_.flows_per_s.size(); ++flow) {
      const double per_s = settings_.flows_per_s[flow] * held(first_flow + flow) / 100;
      net += per_s;
      gross += std::abs(per_s);
    }
    // Flows that cancel, such as 0.1 + 0.2 - 0.3, leave a crumb in binary.
    if (faults().jammed || std::abs(net) < 1e-12 * gross) net = 0;
    travel(volume, net > 0 ? settings_.capacity : 0, std::abs(net), now);
    show(overflowing, net > 0 && course(volume) == nullptr);
  }

  TankSettings settings_;
};

}  // namespace

PartSpec tank(const TankSettings& settings) {
  PartSpec spec{
      .kind = "tank",
      .signals = {{"volume", OwnSignal::Form::bounded, true, 0, settings.capacity, settings.unit, settings.initial},
                  flag("overflowing")},
      .make = maker_of<Tank>(settings)};
  for (std::size_t flow = 1; flow <= settings.flows_per_s.size(); ++flow)
    spec.signals.emplace_back(effort("flow" + std::to_string(flow))).initial = 100;  // For one that nothing drives
  return spec;
}

}  // namespace crevisim::machine
