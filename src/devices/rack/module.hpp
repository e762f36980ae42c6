#pragma once

#include <vector>

#include "base/core/bytes.hpp"
#include "base/core/footprint.hpp"
#include "base/core/pinned.hpp"
#include "base/core/time.hpp"
#include "devices/device/signal.hpp"
#include "devices/rack/module_spec.hpp"
#include "devices/rack/scale.hpp"

namespace crevisim::rack {

/// What an output does when its master is lost.
enum class FaultAction : std::uint8_t { off, on, value, hold, low, high };
inline constexpr auto fault_action_names =
    std::to_array<std::string_view>({"off", "on", "value", "hold", "low", "high"});

/// One module: what stands at its input terminals, and what it makes of that. By itself it is a block of bytes. Each
/// behaviour in modules/ overrides what is special about it.
class Module : Pinned {
 public:
  explicit Module(ModulePtr spec);
  virtual ~Module() = default;

  [[nodiscard]] const ModuleSpec& spec() const { return *spec_; }
  [[nodiscard]] ByteView parameters() const { return parameters_; }
  /// Missing bytes become 0.
  void set_parameters(ByteView parameters);

  [[nodiscard]] Level level(std::size_t channel) const { return levels_[channel]; }
  void set_level(std::size_t channel, Level level, Time now);
  /// How an input would read at `level`. A counter's rate gives no count.
  [[nodiscard]] Reading reading_at(std::size_t channel, Level level) const;
  /// A channel of the module's `data` in either direction.
  [[nodiscard]] Reading decode(Direction direction, std::size_t channel, ByteView data) const;
  /// The numbers that a channel's present range spans.
  [[nodiscard]] LevelRange raw_range(Direction direction, std::size_t channel) const;
  /// The numbers that it can have under any settings.
  [[nodiscard]] LevelRange raw_limits(Channel channel) const;
  /// What these bits of a channel mean, with their sign.
  [[nodiscard]] std::int64_t number_in(Direction direction, std::size_t channel, std::uint64_t bits) const;
  /// Writes the module's part of the input image.
  void sample(ByteSpan data, bool field_power, Time now);
  void sample_channel(std::size_t channel, ByteSpan data, bool field_power, Time now);
  /// Adds what setting its first input touches.
  void trace(Footprint& footprint) const {
    footprint.add(*this);
    footprint.add_first_of(parameters_);
    footprint.add_first_of(levels_);
  }

  /// Of a word channel. Nothing where the scaling is not public.
  [[nodiscard]] virtual std::optional<Scale> scale(Direction /*direction*/, std::size_t /*channel*/) const {
    return std::nullopt;
  }
  /// Sets the parameters that give a word channel the range with this index in its profile.
  virtual void choose_range(std::size_t /*channel*/, std::size_t /*index*/) {}
  /// These two set the parameters likewise, and return false if the module has none for it.
  virtual bool choose_fault_action(std::size_t /*output*/, FaultAction /*action*/) { return false; }
  virtual bool choose_fault_value(std::uint16_t /*raw*/) { return false; }
  /// Whether a 16-bit parameter starts at this byte. In a block of bytes, one might at any even place.
  [[nodiscard]] virtual bool has_parameter_word_at(std::size_t at) const {
    return spec_->kind == &block_of_bytes && at % 2 == 0;
  }
  /// The sensor that the default parameters stand for, such as "PT100".
  [[nodiscard]] virtual std::string_view usual_sensor() const { return ""; }
  /// An input as it stands at the terminal, before any filter.
  [[nodiscard]] virtual Reading read_input(std::size_t channel, Time now) const;
  /// The bits of an input that the module works out itself, so that nobody can set them.
  [[nodiscard]] virtual std::uint32_t own_bits(std::size_t /*input*/) const { return 0; }
  /// Whether an output reaches its terminal.
  [[nodiscard]] virtual bool drives(std::size_t /*output*/) const { return true; }
  [[nodiscard]] virtual Reading read_pin(const Field& /*pin*/, Time /*now*/) const { return {}; }
  /// `value` is a switch's one byte, or the bytes of a string.
  virtual void set_pin(const Field& /*pin*/, ByteView /*value*/) {}
  /// What it has sent on a serial port since the last call.
  virtual Bytes take_sent(std::size_t /*port*/) { return {}; }
  virtual void apply_fault_actions(ByteSpan outputs) const;
  /// Takes its part of the outputs, if its kind obeys them.
  virtual void obey(ByteView /*outputs*/, Time /*now*/) {}
  virtual void restart(Time /*now*/) {}
  /// When it must next be sampled.
  [[nodiscard]] virtual Time next_deadline() const { return never; }
  /// Its inputs move between deadlines, as a running counter's do.
  [[nodiscard]] virtual bool drifting() const { return false; }

 protected:
  /// Bytes that a module does not have behave as their default, 0.
  [[nodiscard]] std::uint8_t parameter(std::size_t at) const { return at < parameters_.size() ? parameters_[at] : 0; }
  [[nodiscard]] std::uint16_t parameter_word(std::size_t at) const {
    return make_word(parameter(at + 1), parameter(at));
  }
  [[nodiscard]] bool parameter_bit(std::size_t bit) const { return (parameter(bit / 8) >> (bit % 8) & 1) != 0; }
  void set_parameter(std::size_t at, std::uint8_t value) {
    if (at < parameters_.size()) parameters_[at] = value;
  }
  /// `count` bits from bit `first` on, within one byte. False if the module lacks that byte.
  bool set_parameter_bits(std::size_t first, std::size_t count, unsigned value) {
    const unsigned mask = ((1U << count) - 1) << first % 8;
    set_parameter(first / 8, low_byte((parameter(first / 8) & ~mask) | (value << first % 8 & mask)));
    return first / 8 < parameters_.size();
  }
  /// An input as the image has it.
  virtual std::int64_t sample_input(std::size_t channel, bool /*field_power*/, Time now) {
    return read_input(channel, now).raw;
  }

 private:
  [[nodiscard]] Level within_limits(std::size_t input, Level level) const;
  [[nodiscard]] virtual LevelRange word_range() const { return spec_->raw.value_or(LevelRange{INT16_MIN, UINT16_MAX}); }
  /// level() still gives the old one.
  virtual void take_level(std::size_t /*channel*/, Level /*level*/, Time /*now*/) {}
  /// Of the input's own_bits().
  [[nodiscard]] virtual std::uint32_t own_value(std::size_t /*input*/, Time /*now*/) const { return 0; }
  /// Before each sample.
  virtual void advance(Time /*now*/) {}

  ModulePtr spec_;
  Bytes parameters_;
  std::vector<Level> levels_;
};

/// For ModuleKind::make.
template <class Behaviour>
std::unique_ptr<Module> make_module(ModulePtr spec) {
  return std::make_unique<Behaviour>(std::move(spec));
}

}  // namespace crevisim::rack
