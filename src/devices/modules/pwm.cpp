// Pulse-width outputs. Each channel has a frequency word and then a duty word.
#include "devices/modules/kinds.hpp"

namespace crevisim::modules {
namespace {

class Pwm final : public rack::Module {
 public:
  explicit Pwm(rack::ModulePtr described) : Module(std::move(described)), shares_(spec().channels) {}

  void obey(ByteView outputs, Time /*now*/) override {
    for (std::size_t channel = 0; channel < shares_.size(); ++channel) {
      const bool pulses = little_endian(outputs.subspan(4 * channel, 2)) != 0;
      const double duty = little_endian(outputs.subspan(4 * channel + 2, 2));
      shares_[channel] = pulses ? std::clamp(duties_of(channel).fraction_of(duty), 0.0, 1.0) : 0;
    }
  }

  void restart(Time /*now*/) override { std::ranges::fill(shares_, 0); }

  [[nodiscard]] Reading read_pin(const rack::Field& pin, Time /*now*/) const override {
    return reading_of_number(100 * shares_[pin.pin_channel]);
  }
  [[nodiscard]] bool has_parameter_word_at(std::size_t at) const override { return at % 2 == 0; }

 private:
  /// The duty's field in the profile says which number is 100 %.
  [[nodiscard]] LevelRange duties_of(std::size_t channel) const {
    for (const rack::Field& field : spec().fields) {
      if (field.direction == rack::Direction::out && field.bit_offset == 32 * channel + 16 && field.full_scale)
        return *field.full_scale;
    }
    return {0, UINT16_MAX};
  }

  std::vector<double> shares_;
};

constexpr std::array pwm_pins{rack::Pin{.name = "pwm", .limits = {0, 100}, .unit = "%"}};

}  // namespace

const ModuleKind pwm{.name = "pwm",
                     .make = rack::make_module<Pwm>,
                     .obeys = rack::Obeys::terminals,
                     .bytes_of_a_channel = {0, 4},
                     .pins = pwm_pins};

}  // namespace crevisim::modules
