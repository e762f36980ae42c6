#pragma once

#include "devices/plc/code.hpp"

/// The standard functions that are too long for one instruction. Their arguments are in the standard's order.
namespace crevisim::plc {

struct MathFunction {
  std::string_view name;
  double (*function)(double);
};
extern const std::array<MathFunction, 13> math_functions;
/// The first serves to round to a REAL.
enum MathIndex : std::uint8_t { math_keep, math_negate, math_abs };

/// A string's bytes, up to its terminator or its capacity.
std::string_view bytes_of(const Actual& text);

namespace native {

Cell length(const Actuals& actuals);
Cell left(const Actuals& actuals);
Cell right(const Actuals& actuals);
Cell mid(const Actuals& actuals);
Cell concat(const Actuals& actuals);
Cell insert(const Actuals& actuals);
Cell erase(const Actuals& actuals);
Cell replace(const Actuals& actuals);
Cell find(const Actuals& actuals);
/// Below, at or above 0.
Cell compare(const Actuals& actuals);
/// From any kind to a string, or from a string to any kind. What does not fit is cut off.
Cell convert(const Actuals& actuals);
Cell from_bcd(const Actuals& actuals);
Cell to_bcd(const Actuals& actuals);

}  // namespace native
}  // namespace crevisim::plc
