#pragma once

#include "devices/plc/code.hpp"
#include "files/st/syntax.hpp"

/// What every program has without declaring it.
namespace crevisim::st {

struct StandardFunction {
  // clang-format off
  enum class Family : std::uint8_t {
    operation, chain, move, select, extreme, shift, math, truncate, text, conversion, from_bcd, to_bcd,
    date_and_time, clock, size,
  };
  // clang-format on

  std::string name;
  Family family = Family::move;
  /// Their names, between spaces. A last one that ends in a digit and "+" goes on counting.
  std::string_view inputs = "IN";
  Operator op = Operator::add;
  plc::Native native = nullptr;
  std::optional<Kind> from;
  Kind to = Kind::boolean;
};

std::optional<StandardFunction> standard_function(const std::string& capitals);
/// Not the conversions, except those that look like `wrong`.
std::vector<std::string> standard_function_names(const std::string& wrong);

/// TON and the others, as Structured Text.
std::string standard_blocks();
/// The standard's name of a pin, and CODESYS's.
inline constexpr auto pin_aliases = std::to_array<std::pair<std::string_view, std::string_view>>(
    {{"R", "RESET"}, {"R1", "RESET1"}, {"S", "SET"}, {"S1", "SET1"}, {"LD", "LOAD"}});

}  // namespace crevisim::st
