// The names and inputs of the standard functions. functions.cpp makes their code.
#include <algorithm>

#include "base/core/format.hpp"
#include "devices/plc/natives.hpp"
#include "files/st/standard.hpp"
#include "files/st/types.hpp"

namespace crevisim::st {
namespace {

using Family = StandardFunction::Family;

std::vector<StandardFunction> make_standard_functions() {
  namespace native = plc::native;
  constexpr std::string_view two = "IN1 IN2";
  constexpr std::string_view more = "IN1 IN2+";
  std::vector<StandardFunction> all{
      {"ADD", Family::operation, more, Operator::add},
      {"MUL", Family::operation, more, Operator::multiply},
      {"MOD", Family::operation, two, Operator::modulo},
      {"EXPT", Family::operation, two, Operator::power},
      {"AND", Family::operation, more, Operator::bit_and},
      {"OR", Family::operation, more, Operator::bit_or},
      {"XOR", Family::operation, more, Operator::bit_xor},
      {"NOT", Family::operation, "IN", Operator::invert},
      {"NE", Family::operation, two, Operator::unequal},
      {"EQ", Family::chain, more, Operator::equal},
      {"LT", Family::chain, more, Operator::less},
      {"LE", Family::chain, more, Operator::at_most},
      {"GT", Family::chain, more, Operator::greater},
      {"GE", Family::chain, more, Operator::at_least},
      {"MOVE", Family::move},
      {"SEL", Family::select, "G IN0 IN1"},
      {"MUX", Family::select, "K IN0 IN1+"},
      {"MAX", Family::extreme, more},
      {"MIN", Family::extreme, more},
      {"LIMIT", Family::extreme, "MN IN MX"},
      {.name = "TRUNC", .family = Family::truncate, .to = Kind::int64},
      {.name = "TRUNC_INT", .family = Family::truncate, .to = Kind::int16},
      {.name = "LEN", .family = Family::text, .native = native::length, .to = Kind::int16},
      {.name = "FIND", .family = Family::text, .inputs = two, .native = native::find, .to = Kind::int16},
      {"LEFT", Family::text, "IN L", {}, native::left},
      {"RIGHT", Family::text, "IN L", {}, native::right},
      {"MID", Family::text, "IN L P", {}, native::mid},
      {"CONCAT", Family::text, more, {}, native::concat},
      {"INSERT", Family::text, "IN1 IN2 P", {}, native::insert},
      {"DELETE", Family::text, "IN L P", {}, native::erase},
      {"REPLACE", Family::text, "IN1 IN2 L P", {}, native::replace},
      {"CONCAT_DATE_TOD", Family::date_and_time, two},
      {.name = "TIME", .family = Family::clock, .inputs = "", .to = Kind::time},
      {.name = "LTIME", .family = Family::clock, .inputs = "", .to = Kind::ltime},
      {"SIZEOF", Family::size}};
  const auto add = [&](std::initializer_list<const char*> names, StandardFunction function) {
    for (const char* const name : names) {
      function.name = name;
      all.push_back(function);
    }
  };
  add({"SHL", "SHR", "ROL", "ROR"}, {"", Family::shift, "IN N"});
  add({"ADD_TIME", "ADD_TOD_TIME", "ADD_DT_TIME"}, {"", Family::operation, two, Operator::add});
  add({"SUB", "SUB_TIME", "SUB_DATE_DATE", "SUB_TOD_TIME", "SUB_TOD_TOD", "SUB_DT_TIME", "SUB_DT_DT"},
      {"", Family::operation, two, Operator::subtract});
  add({"MULTIME", "MUL_TIME"}, {"", Family::operation, two, Operator::multiply});
  add({"DIV", "DIVTIME", "DIV_TIME"}, {"", Family::operation, two, Operator::divide});
  for (const plc::MathFunction& function : std::span(plc::math_functions).subspan(plc::math_abs))
    all.push_back({std::string(function.name), Family::math});
  return all;
}

const std::vector<StandardFunction>& standard_functions() {
  static const std::vector<StandardFunction> all = make_standard_functions();
  return all;
}

/// Takes "BCD" from a name such as "WORD_BCD" or "BCD_WORD".
bool take_bcd(std::string_view& name) {
  const std::size_t size = name.size();
  if (name.starts_with("BCD")) name.remove_prefix(std::min<std::size_t>(4, size));
  if (name.ends_with("_BCD")) name.remove_suffix(4);
  return name.size() < size;
}

std::optional<StandardFunction> conversion_named(const std::string& capitals) {
  const std::size_t split = ('_' + capitals).find("_TO_");
  if (split == std::string::npos) return std::nullopt;
  std::string_view from = std::string_view(capitals).substr(0, split == 0 ? 0 : split - 1);
  std::string_view to = std::string_view(capitals).substr(split + 3);
  const bool reads_bcd = take_bcd(from);
  const bool writes_bcd = take_bcd(to);
  StandardFunction function{capitals, reads_bcd ? Family::from_bcd : writes_bcd ? Family::to_bcd : Family::conversion};
  function.from = kind_named(from);
  const auto result = to.empty() && writes_bcd ? Kind::int64 : kind_named(to);
  if (!result || (!function.from && !from.empty() && from != "ANY")) return std::nullopt;
  if ((reads_bcd || writes_bcd) && !(is_integer(*result) && is_integer(function.from.value_or(*result))))
    return std::nullopt;
  function.to = *result;
  return function;
}

}  // namespace

std::optional<StandardFunction> standard_function(const std::string& capitals) {
  const auto found = std::ranges::find(standard_functions(), capitals, &StandardFunction::name);
  return found != standard_functions().end() ? *found : conversion_named(capitals);
}

std::vector<std::string> standard_function_names(const std::string& wrong) {
  std::vector<std::string> names;
  for (const StandardFunction& function : standard_functions()) names.push_back(function.name);
  if (upper(wrong).find("TO") == std::string::npos) return names;
  for (const std::string_view to : plc::kind_names) {
    names.push_back(formatted("TO_{}", to));
    for (const std::string_view from : plc::kind_names) names.push_back(formatted("{}_TO_{}", from, to));
  }
  return names;
}

}  // namespace crevisim::st
