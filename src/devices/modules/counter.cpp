// Counters that a control byte stops, resets or presets.
#include "devices/modules/counting.hpp"

namespace crevisim::modules {
namespace {

class PlainCounter final : public Counting {
 public:
  using Counting::Counting;

  void obey(ByteView outputs, Time now) override {
    for (std::size_t channel = 0; channel < spec().channels; ++channel)
      gate(channel, (outputs[channel] & stop) != 0, (outputs[channel] & reset) != 0, now);
  }

 private:
  static constexpr std::uint8_t stop = 0x40;
  static constexpr std::uint8_t reset = 0x80;
};

/// Its outputs are the channels' mode bytes, then their control bytes, and then their presets if there is room.
class PresetCounter final : public Counting {
 public:
  explicit PresetCounter(rack::ModulePtr described) : Counting(std::move(described)), controls_(spec().channels) {}

  void obey(ByteView outputs, Time now) override {
    const std::size_t channels = spec().channels;
    for (std::size_t channel = 0; channel < channels; ++channel) {
      const unsigned control = outputs[channels + channel];
      const unsigned risen = control & ~unsigned{std::exchange(controls_[channel], low_byte(control))};
      gate(channel, (control & stop) != 0, (control & reset) != 0, now);
      if ((risen & preset) == 0) continue;
      load(channel,
           outputs.size() >= 6 * channels
               ? little_endian(outputs.subspan(2 * channels + 4 * channel, 4))
               : std::uint32_t{parameter_word(4 * channel + 2)} << 16 | parameter_word(4 * channel),
           now);
    }
  }

  void restart(Time now) override {
    Counting::restart(now);
    std::ranges::fill(controls_, 0);
  }

  [[nodiscard]] bool has_parameter_word_at(std::size_t at) const override { return at % 2 == 0; }

 private:
  static constexpr std::uint8_t preset = 0x04;
  static constexpr std::uint8_t stop = 0x08;
  static constexpr std::uint8_t reset = 0x10;

  Bytes controls_;
};

}  // namespace

const ModuleKind counter{.name = "counter",
                         .make = rack::make_module<PlainCounter>,
                         .input = Channel::Type::count,
                         .output = Channel::Type::byte,
                         .obeys = rack::Obeys::image};
const ModuleKind preset_counter{.name = "preset_counter",
                                .make = rack::make_module<PresetCounter>,
                                .input = Channel::Type::count,
                                .obeys = rack::Obeys::image,
                                .bytes_of_a_channel = {4, 2}};

}  // namespace crevisim::modules
