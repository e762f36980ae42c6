// Inputs behind a filter, and outputs that hold or take a fault value.
#include "devices/modules/kinds.hpp"

namespace crevisim::modules {
namespace {

constexpr std::uint8_t longest_filter_ms = 10;

class Digital : public rack::Module {
 public:
  explicit Digital(rack::ModulePtr described)
      : Module(std::move(described)),
        filters_(spec().kind->input ? spec().channels : 0),
        first_action_(spec().kind == &digital_selectable ? output_bytes() : 0) {}

  void apply_fault_actions(ByteSpan outputs) const override {
    const std::size_t size = output_bytes();
    if (size == 0) return Module::apply_fault_actions(outputs);
    for (std::size_t i = 0; i < size; ++i) {
      const unsigned hold = parameter(first_action_ + i);
      outputs[i] = low_byte((outputs[i] & hold) | (parameter(first_action_ + size + i) & ~hold));
    }
  }

  bool choose_fault_action(std::size_t output, rack::FaultAction action) override {
    using enum rack::FaultAction;
    if (output_bytes() == 0 || output >= spec().channels || (action != off && action != on && action != hold))
      return false;
    return set_parameter_bits(8 * first_action_ + output, 1, action == hold ? 1 : 0) &&
           set_parameter_bits(8 * (first_action_ + output_bytes()) + output, 1, action == on ? 1 : 0);
  }

  void restart(Time now) override {
    for (std::size_t channel = 0; channel < filters_.size(); ++channel) filters_[channel] = {now, is_on(channel)};
    unsettled_ = 0;
  }

  [[nodiscard]] Time next_deadline() const override {
    Time edge = never;
    for (std::size_t channel = 0; channel < filters_.size() && unsettled_ > 0; ++channel) {
      if (filters_[channel].believed != is_on(channel)) edge = std::min(edge, settles_at(channel));
    }
    return edge;
  }

 protected:
  std::int64_t sample_input(std::size_t channel, bool field_power, Time now) override {
    if (channel >= filters_.size()) return read_input(channel, now).raw;
    settle(channel, now);
    return field_power && filters_[channel].believed ? 1 : 0;
  }

 private:
  struct Filter {
    Time since;
    bool believed = false;
  };

  void take_level(std::size_t channel, Level next, Time now) override {
    if (channel >= filters_.size() || next == level(channel)) return;
    settle(channel, now);
    filters_[channel].since = now;
    if ((next.value != 0) != is_on(channel)) unsettled_ += filters_[channel].believed == is_on(channel) ? 1 : -1;
  }

  [[nodiscard]] bool is_on(std::size_t channel) const { return level(channel).value != 0; }
  [[nodiscard]] std::size_t output_bytes() const { return spec().kind->output ? bytes_for_bits(spec().channels) : 0; }

  /// The filter time follows the outputs' fault actions and fault values.
  [[nodiscard]] Time settles_at(std::size_t channel) const {
    return filters_[channel].since +
           std::chrono::milliseconds(std::min(parameter(first_action_ + 2 * output_bytes()), longest_filter_ms));
  }

  void settle(std::size_t channel, Time now) {
    if (filters_[channel].believed == is_on(channel) || now < settles_at(channel)) return;
    filters_[channel].believed = is_on(channel);
    --unsettled_;
  }

  std::vector<Filter> filters_;
  std::size_t first_action_;  ///< Among the parameters.
  int unsettled_ = 0;         ///< Filters that do not believe their input yet.
};

/// Its first parameters have a bit for each channel, which makes that an output.
class Selectable final : public Digital {
 public:
  using Digital::Digital;

  [[nodiscard]] bool drives(std::size_t output) const override {
    return output >= spec().channels || parameter_bit(output);
  }

 private:
  std::int64_t sample_input(std::size_t channel, bool field_power, Time now) override {
    const std::int64_t raw = Digital::sample_input(channel, field_power, now);
    return channel < spec().channels && parameter_bit(channel) ? 0 : raw;
  }
};

/// Inputs with a diagnostic bit each. One mask among the parameters inverts inputs, and the next silences diagnoses.
class Diagnosed final : public rack::Module {
 public:
  using Module::Module;

 private:
  std::int64_t sample_input(std::size_t channel, bool field_power, Time now) override {
    const std::int64_t raw = read_input(channel, now).raw;
    if (channel >= spec().channels) return raw & ~std::int64_t{parameter(spec().inputs[channel].bit_offset / 8)};
    return field_power && (raw != 0) != parameter_bit(channel) ? 1 : 0;
  }
};

}  // namespace

const ModuleKind digital_in{.name = "digital_in", .make = rack::make_module<Digital>, .input = Channel::Type::bit};
const ModuleKind digital_out{.name = "digital_out", .make = rack::make_module<Digital>, .output = Channel::Type::bit};
const ModuleKind relay{.name = "relay", .make = rack::make_module<Digital>, .output = Channel::Type::bit};
const ModuleKind digital_in_out{"digital_in_out", rack::make_module<Digital>, Channel::Type::bit, Channel::Type::bit};
const ModuleKind digital_selectable{"digital_selectable", rack::make_module<Selectable>, Channel::Type::bit,
                                    Channel::Type::bit};
const ModuleKind digital_diagnosed{"digital_diagnosed", rack::make_module<Diagnosed>, Channel::Type::bit};

}  // namespace crevisim::modules
