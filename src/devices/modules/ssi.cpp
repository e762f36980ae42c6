// Absolute encoders on a synchronous serial interface, in binary or in Gray code.
#include "devices/modules/counting.hpp"

namespace crevisim::modules {
namespace {

std::uint32_t to_gray(std::uint32_t number) { return number ^ number >> 1; }

std::uint32_t from_gray(std::uint32_t code) {
  for (int shift = 1; shift < 32; shift *= 2) code ^= code >> shift;
  return code;
}

/// Its inputs are the channels' positions, and then their status bytes.
class Ssi final : public Counting {
 public:
  explicit Ssi(rack::ModulePtr described) : Counting(std::move(described)), encoders_(spec().channels) {}

  void obey(ByteView outputs, Time now) override {
    for (std::size_t channel = 0; channel < encoders_.size(); ++channel) {
      encoders_[channel].last = position(channel, now);
      encoders_[channel].control = outputs[2 * channel];
    }
  }

  void restart(Time now) override {
    // An absolute encoder keeps its place.
    if (!std::exchange(has_started_, true)) Counting::restart(now);
    for (Encoder& each : encoders_) each = {.sends_gray = each.sends_gray};
  }

  [[nodiscard]] std::uint32_t own_bits(std::size_t input) const override {
    return input >= encoders_.size() && input < 2 * encoders_.size() ? run | rising | falling : 0;
  }

  [[nodiscard]] Reading read_pin(const rack::Field& pin, Time /*now*/) const override {
    return {encoders_[pin.pin_channel].is_gray() ? 1 : 0};
  }
  void set_pin(const rack::Field& pin, ByteView value) override {
    encoders_[pin.pin_channel].sends_gray = value[0] != 0;
  }

 private:
  static constexpr unsigned length = 0x1F;
  static constexpr unsigned gray = 0x40;
  static constexpr unsigned run = 0x80;
  static constexpr unsigned rising = 0x10;
  static constexpr unsigned falling = 0x20;
  static constexpr unsigned most_bits = 30;

  struct Encoder {
    std::optional<bool> sends_gray;  ///< Until the user says, it is the encoder that the client expects.
    std::uint8_t control = 0;
    std::uint32_t last = 0;

    [[nodiscard]] bool is_gray() const { return sends_gray.value_or((control & gray) != 0); }
  };

  [[nodiscard]] std::uint32_t position(std::size_t channel, Time now) const {
    const Encoder& encoder = encoders_[channel];
    if ((encoder.control & run) == 0) return encoder.last;
    const auto angle = static_cast<std::uint32_t>(read_input(channel, now).raw) &
                       ((1U << std::min(encoder.control & length, most_bits)) - 1);
    const std::uint32_t sent = encoder.is_gray() ? to_gray(angle) : angle;
    return (encoder.control & gray) != 0 ? from_gray(sent) : sent;
  }

  [[nodiscard]] std::uint32_t own_value(std::size_t input, Time /*now*/) const override {
    const std::size_t channel = input - encoders_.size();
    if ((encoders_[channel].control & run) == 0) return 0;
    return run | (rate(channel) > 0 ? rising : 0) | (rate(channel) < 0 ? falling : 0);
  }

  std::int64_t sample_input(std::size_t input, bool /*field_power*/, Time now) override {
    return input < encoders_.size() ? position(input, now) : read_input(input, now).raw;
  }

  std::vector<Encoder> encoders_;
  bool has_started_ = false;
};

constexpr std::array ssi_pins{rack::Pin{"gray_encoder", SignalType::digital, true}};

}  // namespace

const ModuleKind ssi{.name = "ssi",
                     .make = rack::make_module<Ssi>,
                     .input = Channel::Type::count,
                     .obeys = rack::Obeys::image,
                     .bytes_of_a_channel = {5, 2},
                     .pins = ssi_pins};

}  // namespace crevisim::modules
