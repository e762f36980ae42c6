// A belt that carries items of one length past its sensors.
#include <algorithm>
#include <deque>
#include <set>

#include "base/core/format.hpp"
#include "rig/machine/kinds.hpp"

namespace crevisim::machine {
namespace {

constexpr double largest_count = 1e15;

class Conveyor final : public Part {
 public:
  enum Own : std::uint8_t { feed, items, delivered, passed, speed, run, first_sensor };

  Conveyor(const PartSpec& spec, ConveyorSettings settings) : Part(spec), settings_(std::move(settings)) {}

  [[nodiscard]] std::optional<Belt> belt(Time now) const override {
    Belt seen{settings_.length_mm, settings_.item_mm, settings_.sensors_mm};
    for (std::size_t item = 0; item < std::min(fed_at_.size(), Belt::most_items); ++item)
      seen.items_mm.push_back(odometer(now) - fed_at_[item]);
    return seen;
  }

 private:
  [[nodiscard]] double odometer(Time now) const { return odometer_then_ + held(speed) * to_seconds(now - then_); }

  void take(std::size_t own, double value, Time now) override {
    if (own == feed) return put_items(value, now);
    // An inlet's first value only says where the other conveyor's count stands.
    if (own >= first_sensor && !inlets_heard_.insert(own).second) put_items(value - held(own), now);
    hold(own, value);
  }

  void put_items(double count, Time now) {
    const auto room = static_cast<double>(ConveyorSettings::most_items - fed_at_.size());
    fed_at_.insert(fed_at_.end(), static_cast<std::size_t>(std::clamp(count, 0.0, room)), odometer(now));
    if (count > room) {
      complain(formatted("the conveyor {} has lost an item, because the limit of {} items on it is reached",
                         quote(spec().name), ConveyorSettings::most_items));
    }
  }

  void update(Time now) override {
    if (const double wanted = faults().jammed ? 0 : settings_.speed_mm_s * held(run) / 100; wanted != held(speed)) {
      odometer_then_ = odometer(now);
      then_ = now;
      hold(speed, wanted);
    }
    // Deadlines are whole nanoseconds, so a mark that is less than one away counts as reached.
    const double reached = odometer(now) * (1 + 1e-15) + 1e-9 * settings_.speed_mm_s;
    const double gone_at = settings_.length_mm + settings_.item_mm;
    const auto beyond = [&](double place_mm) {
      return static_cast<std::size_t>(
          std::ranges::partition_point(fed_at_, [&](double at) { return at + place_mm <= reached; }) - fed_at_.begin());
    };
    const auto await = [&](double place_mm) {
      const std::size_t next = beyond(place_mm);
      if (next < fed_at_.size() && held(speed) > 0)
        wake_at(std::max(time_of(fed_at_[next] + place_mm, now), now + 1ns));
      return next;
    };
    const std::size_t gone = beyond(gone_at);
    fed_at_.erase(fed_at_.begin(), fed_at_.begin() + static_cast<std::ptrdiff_t>(gone));
    hold(delivered, held(delivered) + static_cast<double>(gone));
    hold(items, static_cast<double>(fed_at_.size()));
    hold(passed, held(delivered) + static_cast<double>(await(settings_.length_mm)));
    await(gone_at);
    for (std::size_t sensor = 0; sensor < settings_.sensors_mm.size(); ++sensor) {
      const double at_mm = settings_.sensors_mm[sensor];
      show(first_sensor + sensor, await(at_mm) > await(at_mm + settings_.item_mm));
    }
  }

  [[nodiscard]] Time time_of(double mark, Time now) const {
    const double seconds = (mark - odometer_then_) / held(speed);
    return seconds > to_seconds(now - then_ + longest_duration) ? now + longest_duration
                                                                : then_ + from_milliseconds(1e3 * seconds);
  }

  ConveyorSettings settings_;
  std::deque<double> fed_at_;  ///< The odometer when each item's front was at 0 mm; the oldest first.
  std::set<std::size_t> inlets_heard_;
  double odometer_then_ = 0;
  Time then_;
};

}  // namespace

PartSpec conveyor(const ConveyorSettings& settings) {
  using Form = OwnSignal::Form;
  PartSpec spec{.kind = "conveyor",
                .signals = {solenoid("feed"),
                            {"items", Form::open, false, 0, ConveyorSettings::most_items},
                            {"delivered", Form::open, false, 0, largest_count},
                            {"passed", Form::open, false, 0, largest_count},
                            {"speed", Form::bounded, false, 0, settings.speed_mm_s, "mm/s"},
                            effort("run")},
                .make = maker_of<Conveyor>(settings)};
  for (std::size_t sensor = 1; sensor <= settings.sensors_mm.size(); ++sensor)
    spec.signals.push_back(flag("sensor" + std::to_string(sensor)));
  return spec;
}

OwnSignal conveyor_inlet(std::string name) { return {std::move(name), OwnSignal::Form::open, true, 0, largest_count}; }

}  // namespace crevisim::machine
