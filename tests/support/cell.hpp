#pragma once

#include "base/core/format.hpp"
#include "devices/device/user_units.hpp"
#include "support/test_rack.hpp"

namespace crevisim::test {

/// The keys of a rack with the outputs Y0 to Y3 and "setpoint", and the inputs B0 to B3, "level", "current",
/// "celsius" and "count". "level" is 0 to 2000 l, "current" 0 to 20 mA and "setpoint" 0 to 10 V.
inline std::string cell_with(std::string_view keys) {
  return formatted(R"(GN-9289 {{"modules": [
      {{"model": "GT-12DF", "tags": {{"in0": "B0", "in1": "B1", "in2": "B2", "in3": "B3"}}}},
      {{"model": "GT-226F", "tags": {{"out0": "Y0", "out1": "Y1", "out2": "Y2", "out3": "Y3"}}}},
      {{"model": "GT-3114", "tags": {{"in1": "current",
          "in0": {{"name": "level", "range": "4..20 mA", "unit": "l", "min": 0, "max": 2000}}}}}},
      {{"model": "GT-4424", "tags": {{"out0": "setpoint"}}}},
      {{"model": "GT-3704", "tags": {{"in0": "celsius"}}}},
      {{"model": "GT-5102", "tags": {{"in0": "count"}}}}], {}}})",
                   keys);
}

class Cell : public TestRack {
 public:
  explicit Cell(std::string_view keys, std::uint64_t seed = 1) : TestRack(cell_with(keys), seed) {}

  /// Y0 is bit 0.
  void outputs(unsigned bits) { expect(formatted("06 0800 {0:04X} -> 06 0800 {0:04X}", bits)); }
  /// 4095 is 10 V.
  void setpoint(unsigned raw) { expect(formatted("06 0801 {0:04X} -> 06 0801 {0:04X}", raw)); }
  /// B0 is bit 0.
  std::int64_t inputs() { return raw("B0") + 2 * raw("B1") + 4 * raw("B2") + 8 * raw("B3"); }

  double number(std::string_view name) {
    const SignalId signal = signal_named(harness().signals(), name);
    return scaled_number(harness().signals().signal_info(signal), harness().read(signal)).value();
  }

  /// The inputs stay as they are until the last microsecond of `span`, and are then `bits`.
  testing::AssertionResult become(std::int64_t bits, Duration span) {
    const std::int64_t before = inputs();
    advance(span - 1us);
    if (inputs() != before) return testing::AssertionFailure() << "they are " << inputs() << " too early";
    advance(1us);
    return inputs() == bits ? testing::AssertionSuccess() : testing::AssertionFailure() << "they are " << inputs();
  }
};

}  // namespace crevisim::test
