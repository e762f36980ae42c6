#pragma once

#include <vector>

#include "base/core/bytes.hpp"
#include "base/core/time.hpp"
#include "devices/device/signal.hpp"
#include "devices/rack/module_spec.hpp"

namespace crevisim::rack {

/// One module: what stands at its input terminals, and what it makes of that.
class Module {
 public:
  explicit Module(ModulePtr spec);

  [[nodiscard]] const ModuleSpec& spec() const { return *spec_; }
  [[nodiscard]] ByteView parameters() const { return parameters_; }
  /// Missing bytes become 0.
  void set_parameters(ByteView parameters);

  [[nodiscard]] Level level(std::size_t channel) const { return inputs_[channel].level; }
  void set_level(std::size_t channel, Level level, Time now);
  /// An input as it stands at the terminal, before the filter.
  [[nodiscard]] Reading read_input(std::size_t channel, Time now) const;
  /// How an input would read at `level`. A counter's rate gives no count.
  [[nodiscard]] Reading reading_at(std::size_t channel, Level level) const;
  /// A channel of the module's `data` in either direction.
  [[nodiscard]] Reading decode(Direction direction, std::size_t channel, ByteView data) const;

  /// Writes the module's part of the input image.
  void sample(ByteSpan data, bool field_power, Time now);
  /// Takes the module's part of the output image, which stops and resets counters.
  void obey(ByteView data, Time now);
  /// Filters settle, and counters that have a pulse rate start again from 0.
  void restart(Time now);

  /// When a filtered input next changes.
  [[nodiscard]] Time next_edge() const;
  [[nodiscard]] bool counting() const;

 private:
  struct Input {
    Level level;
    Time since;
    double settled = 0;  ///< The filtered state of a digital input; a counter's count at `since`.
    bool stopped = false;
    bool held_at_zero = false;
  };

  [[nodiscard]] static double count_at(const Input& input, Time now);
  void settle_filter(Input& input, Time now) const;

  ModulePtr spec_;
  Bytes parameters_;
  std::vector<Input> inputs_;
};

}  // namespace crevisim::rack
