// Counters of 32 bits that sum a pulse rate, and that a control byte stops or resets.
#include <cmath>

#include "devices/modules/kinds.hpp"

namespace crevisim::modules {
namespace {

constexpr std::uint8_t counter_stop = 0x40;
constexpr std::uint8_t counter_reset = 0x80;
constexpr double count_modulus = 0x1p32;

class Counter final : public rack::Module {
 public:
  explicit Counter(rack::ModulePtr described) : Module(std::move(described)), tallies_(spec().channels) {}

  [[nodiscard]] Reading read_input(std::size_t channel, Time now) const override {
    Reading reading = Module::read_input(channel, now);
    // The nudge keeps a whole pulse from being lost to binary fractions.
    if (channel < tallies_.size())
      reading.raw = static_cast<std::uint32_t>(static_cast<std::uint64_t>(count_at(channel, now) + 1e-6));
    return reading;
  }

  void obey(ByteView outputs, Time now) override {
    for (std::size_t channel = 0; channel < tallies_.size(); ++channel) {
      const auto command = low_byte(outputs[channel] & unsigned{counter_stop | counter_reset});
      if (command != tallies_[channel].command) tallies_[channel] = {now, count_at(channel, now), command};
    }
  }

  void restart(Time now) override {
    for (std::size_t channel = 0; channel < tallies_.size(); ++channel)
      tallies_[channel] = {now, has_rate(channel) ? 0 : level(channel).value};
  }

  [[nodiscard]] bool drifting() const override {
    for (std::size_t channel = 0; channel < tallies_.size(); ++channel) {
      if (has_rate(channel)) return true;
    }
    return false;
  }

 private:
  struct Tally {
    Time since;
    double count = 0;  ///< At `since`.
    std::uint8_t command = 0;
  };

  void take_level(std::size_t channel, Level next, Time now) override {
    if (channel >= tallies_.size()) return;
    tallies_[channel].count = next.unit == Unit::raw ? next.value : count_at(channel, now);
    tallies_[channel].since = now;
  }

  [[nodiscard]] bool has_rate(std::size_t channel) const { return level(channel).unit == Unit::hertz; }

  [[nodiscard]] double count_at(std::size_t channel, Time now) const {
    const Tally& tally = tallies_[channel];
    if ((tally.command & counter_reset) != 0) return 0;
    if ((tally.command & counter_stop) != 0 || !has_rate(channel)) return tally.count;
    const double pulses = level(channel).value * static_cast<double>((now - tally.since).count()) / 1e9;
    const double count = std::fmod(tally.count + pulses, count_modulus);
    return count < 0 ? count + count_modulus : count;
  }

  std::vector<Tally> tallies_;
};

}  // namespace

const ModuleKind counter{.name = "counter",
                         .make = rack::make_module<Counter>,
                         .input = Channel::Type::count,
                         .output = Channel::Type::byte,
                         .is_active = true};

}  // namespace crevisim::modules
