// Currents and voltages, in a range that the parameters choose.
#include <cmath>

#include "devices/modules/with_points.hpp"

namespace crevisim::modules {
namespace {

std::optional<rack::Scale> scale_of_range(const rack::ModuleSpec& module, std::size_t code) {
  if (!module.raw || module.ranges.empty()) return std::nullopt;
  const LevelRange& range = module.ranges[code < module.ranges.size() ? code : 0];
  return rack::Scale{range.low < 0 ? module.bipolar_raw.value_or(*module.raw) : *module.raw, range};
}

/// `actions` has two bits for each word of `outputs`.
void take_fault_values(ByteSpan outputs, ByteView actions, std::uint16_t fault_value,
                       const std::optional<rack::Scale>& scale, const rack::ModuleSpec& module) {
  const LevelRange limits = scale ? scale->raw : module.raw.value_or(LevelRange{0, INT16_MAX});
  const auto word_for = [](double raw) { return low_word(static_cast<std::uint64_t>(std::llround(raw))); };
  for (std::size_t channel = 0; channel < module.channels; ++channel) {
    const ByteSpan word = outputs.subspan(2 * channel, 2);
    const auto by_action =
        std::to_array({fault_value, low_word(little_endian(word)), word_for(limits.low), word_for(limits.high)});
    const unsigned four_actions = channel / 4 < actions.size() ? actions[channel / 4] : 0;
    put_little_endian(word, by_action[four_actions >> (2 * (channel % 4)) & 3]);
  }
}

/// The two bits that take_fault_values() reads.
std::optional<unsigned> code_for(rack::FaultAction action) {
  if (action < rack::FaultAction::value) return std::nullopt;
  return static_cast<unsigned>(action) - static_cast<unsigned>(rack::FaultAction::value);
}

class AnalogInput final : public rack::Module {
 public:
  using Module::Module;

  [[nodiscard]] std::optional<rack::Scale> scale(rack::Direction /*direction*/, std::size_t channel) const override {
    return scale_of_range(spec(), parameter(channel));
  }

  void choose_range(std::size_t channel, std::size_t index) override { set_parameter(channel, low_byte(index)); }
};

class AnalogOutput final : public rack::Module {
 public:
  using Module::Module;

  [[nodiscard]] std::optional<rack::Scale> scale(rack::Direction /*direction*/,
                                                 std::size_t /*channel*/) const override {
    return scale_of_range(spec(), (fault_word() & range_bit) != 0 ? 1 : 0);
  }

  void choose_range(std::size_t /*channel*/, std::size_t index) override {
    if (spec().ranges.size() > 1)
      set_parameter(fault_word_at() + 1, high_byte((fault_word() & (range_bit - 1U)) | (index == 1 ? range_bit : 0U)));
  }

  [[nodiscard]] bool has_parameter_word_at(std::size_t at) const override { return at == fault_word_at(); }

  bool choose_fault_action(std::size_t output, rack::FaultAction action) override {
    return output < spec().channels && code_for(action) && set_parameter_bits(2 * output, 2, *code_for(action));
  }

  bool choose_fault_value(std::uint16_t raw) override {
    return set_parameter_bits(8 * fault_word_at(), 8, low_byte(raw)) &&
           set_parameter_bits(8 * fault_word_at() + 8, spec().ranges.size() > 1 ? 7 : 8, high_byte(raw));
  }

  void apply_fault_actions(ByteSpan outputs) const override {
    const std::uint16_t fault_value =
        spec().ranges.size() > 1 ? low_word(fault_word() & (range_bit - 1U)) : fault_word();
    take_fault_values(outputs, parameters(), fault_value, scale(rack::Direction::out, 0), spec());
  }

 private:
  /// A module with a choice of range gives up the top bit of its fault value for it.
  static constexpr std::uint16_t range_bit = 0x8000;

  /// It follows the actions, which are padded to whole words.
  [[nodiscard]] std::size_t fault_word_at() const { return 2 * words_for_bytes(bytes_for_bits(2 * spec().channels)); }
  [[nodiscard]] std::uint16_t fault_word() const { return parameter_word(fault_word_at()); }
};

/// Inputs whose ranges take two bits each, from the parameter byte `First` on. Outputs have only the first range.
template <std::size_t First>
class PackedRanges : public rack::Module {
 public:
  using Module::Module;

  [[nodiscard]] std::optional<rack::Scale> scale(rack::Direction direction, std::size_t channel) const override {
    const unsigned code = parameter(First + channel / 4) >> (2 * (channel % 4)) & 3;
    return scale_of_range(spec(), direction == rack::Direction::in ? code : 0);
  }

  void choose_range(std::size_t channel, std::size_t index) override {
    set_parameter_bits(8 * First + 2 * channel, 2, static_cast<unsigned>(index));
  }
};

/// Its parameters are the ranges with a filter, the fault actions, and the fault value. Each starts a word.
class AnalogInOut final : public PackedRanges<0> {
 public:
  using PackedRanges::PackedRanges;

  [[nodiscard]] bool has_parameter_word_at(std::size_t at) const override { return at == fault_word_at(); }

  bool choose_fault_action(std::size_t output, rack::FaultAction action) override {
    return output < spec().channels && code_for(action) &&
           set_parameter_bits(8 * actions_at() + 2 * output, 2, *code_for(action));
  }

  bool choose_fault_value(std::uint16_t raw) override {
    return set_parameter_bits(8 * fault_word_at(), 8, low_byte(raw)) &&
           set_parameter_bits(8 * fault_word_at() + 8, 8, high_byte(raw));
  }

  void apply_fault_actions(ByteSpan outputs) const override {
    take_fault_values(outputs, parameters().subspan(std::min(actions_at(), parameters().size())),
                      parameter_word(fault_word_at()), scale(rack::Direction::out, 0), spec());
  }

 private:
  [[nodiscard]] std::size_t code_bytes() const { return bytes_for_bits(2 * spec().channels); }
  [[nodiscard]] std::size_t actions_at() const { return 2 * words_for_bytes(code_bytes() + 1); }
  [[nodiscard]] std::size_t fault_word_at() const { return actions_at() + 2 * words_for_bytes(code_bytes()); }
};

}  // namespace

const ModuleKind analog_in{
    .name = "analog_in", .make = rack::make_module<AnalogInput>, .input = Channel::Type::word, .needs_ranges = true};
const ModuleKind analog_out{
    .name = "analog_out", .make = rack::make_module<AnalogOutput>, .output = Channel::Type::word, .needs_ranges = true};
const ModuleKind analog_in_out{.name = "analog_in_out",
                               .make = rack::make_module<AnalogInOut>,
                               .input = Channel::Type::word,
                               .output = Channel::Type::word,
                               .needs_ranges = true};
const ModuleKind analog_with_points{.name = "analog_with_points",
                                    .make = rack::make_module<WithPoints<PackedRanges<2>>>,
                                    .input = Channel::Type::word,
                                    .needs_ranges = true};

}  // namespace crevisim::modules
