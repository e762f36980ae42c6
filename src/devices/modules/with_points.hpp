#pragma once

#include "devices/modules/kinds.hpp"

namespace crevisim::modules {

/// Adds four digital inputs in input byte 8, and four digital outputs in output byte 1, as the GT-500x have them.
template <class Base>
class WithPoints final : public Base {
 public:
  using Base::Base;

  /// Parameter byte 4 has the fault values in its low half, and the bits that hold in its high half.
  void apply_fault_actions(ByteSpan outputs) const override {
    if (outputs.size() < 2) return Base::apply_fault_actions(outputs);
    const unsigned hold = this->parameter(4) >> 4;
    const std::uint8_t safe = low_byte((outputs[1] & hold) | (this->parameter(4) & points & ~hold));
    Base::apply_fault_actions(outputs);
    outputs[1] = safe;
  }

 private:
  static constexpr unsigned points = 0x0F;
  static constexpr std::size_t input_byte = 8;

  std::int64_t sample_input(std::size_t input, bool field_power, Time now) override {
    const std::int64_t raw = Base::sample_input(input, field_power, now);
    return this->spec().inputs[input].bit_offset == 8 * input_byte && !field_power ? raw & ~std::int64_t{points} : raw;
  }
};

}  // namespace crevisim::modules
