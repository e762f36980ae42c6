// Resistance thermometers and thermocouples, in the unit and resolution that the parameters choose.
#include "devices/modules/kinds.hpp"

namespace crevisim::modules {
namespace {

class Temperature final : public rack::Module {
 public:
  using Module::Module;

  [[nodiscard]] std::optional<rack::Scale> scale(rack::Direction /*direction*/, std::size_t channel) const override {
    const std::uint8_t format = parameter(1);
    const bool is_rtd = spec().kind == &rtd;
    const double step = std::to_array({0.1, 1.0, 0.01, 0.1})[format >> 2 & (is_rtd ? 3 : 1)];
    const double offset = is_rtd ? static_cast<std::int16_t>(parameter_word(2 + 2 * channel)) : 0;
    const auto celsius = [&](double raw) {
      const double degrees = (raw - offset) * step;
      return (format & 1) != 0 ? (degrees - 32) * 5 / 9 : degrees;
    };
    return rack::Scale{word_range(), {celsius(INT16_MIN), celsius(INT16_MAX), Unit::celsius}};
  }

  [[nodiscard]] bool has_parameter_word_at(std::size_t at) const override { return at >= 2 && at % 2 == 0; }
  [[nodiscard]] std::string_view usual_sensor() const override { return spec().kind == &rtd ? "PT100" : "K"; }

 private:
  [[nodiscard]] LevelRange word_range() const override { return {INT16_MIN, INT16_MAX}; }
};

}  // namespace

const ModuleKind rtd{"rtd", rack::make_module<Temperature>, Channel::Type::word};
const ModuleKind thermocouple{"thermocouple", rack::make_module<Temperature>, Channel::Type::word};

}  // namespace crevisim::modules
