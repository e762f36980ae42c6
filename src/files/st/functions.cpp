// The code of the standard functions.
#include <algorithm>

#include "devices/plc/natives.hpp"
#include "files/st/compiler.hpp"
#include "files/st/standard.hpp"

namespace crevisim::st {
namespace {

/// As in CODESYS, unless an input is longer.
constexpr std::uint32_t longest_result = 255;

}  // namespace

void Compiler::require(bool holds, const StandardFunction& function, std::string_view what, const Value& given) const {
  if (!holds) refuse(at_, "{} takes {}, and not {}", function.name, what, given.type->name);
}

Value Compiler::common_of(const StandardFunction& function, const Values& values) {
  Value all = values[0];
  // Numbers without a type come last, so that each is judged against the type of the others.
  for (const bool is_open : {false, true}) {
    for (const Value& value : values) {
      if (value.is_open() != is_open || (is_open && all.is_open() && !value.type->is_real())) continue;
      const auto both = common(all, value);
      if (!both) refuse(at_, "{} cannot mix {} and {}", function.name, all.type->name, value.type->name);
      all = *both;
    }
  }
  const bool may_overflow = std::ranges::any_of(values, [&](const Value& value) {
    return value.may_overflow ||
           (value.kind() != all.kind() && !(value.constant && bounds_of(all.kind()).holds(*value.constant)));
  });
  return {all.type, scratch(), std::nullopt, all.typing, may_overflow && all.type->is_integer()};
}

Value Compiler::apply(const StandardFunction& function, const std::vector<const Node*>& operands, const Type* hint) {
  if (function.family == StandardFunction::Family::select) return select(function, operands, hint);
  if (function.family == StandardFunction::Family::size) {
    const Node& given = *operands[0];
    const Type* const type =
        given.is == Syntax::name && find_variable(given.text) == nullptr ? find_type(given.text) : nullptr;
    const Cell size = (type != nullptr ? type : place_for(given).type)->size;
    return {&elementary(Kind::int64), constant(size), size, Typing::open};
  }
  Values values;
  for (const Node* const operand : operands)
    values.push_back(value_of(*operand, values.empty() ? hint : values[0].type));
  return apply(function, std::move(values));
}

Value Compiler::apply(const StandardFunction& function, Values values) {
  using Family = StandardFunction::Family;
  Value result = values.empty() ? Value() : values[0];
  switch (function.family) {
    case Family::operation:
      if (values.size() == 1) return unary(function.op, result);
      for (const Value& next : std::span(values).subspan(1)) result = binary(function.op, result, next);
      return result;
    case Family::chain:
      for (std::size_t index = 1; index + 1 < values.size(); ++index) values[index] = own_copy(values[index]);
      result = comparison(function.op, values[0], values[1]);
      for (std::size_t index = 2; index < values.size(); ++index)
        result = logical(Operator::bit_and, result, comparison(function.op, values[index - 1], values[index]));
      return result;
    case Family::extreme: return extreme(function, values);
    case Family::shift: return shift(function, result, values[1]);
    case Family::math: return math(function, result);
    case Family::text:
      if (function.native != plc::native::concat) return text_function(function, values);
      for (const Value& next : std::span(values).subspan(1)) result = text_function(function, {result, next});
      return result;
    case Family::date_and_time:
      require(result.type->is(Kind::date), function, "a DATE first", result);
      require(values[1].type->is(Kind::time_of_day), function, "a TOD second", values[1]);
      result.type = &elementary(Kind::date_and_time);
      return time_arithmetic(Operator::add, result, {&elementary(Kind::time), values[1].operand});
    case Family::clock:
      ++variable_reads_;
      return {&elementary(function.to), compute(Op::clock, function.to, plc::zero_cell)};
    case Family::move: return result;
    default: return conversion(function, result);
  }
}

// Only the chosen input is worked out, so that SEL can guard a division.
Value Compiler::select(const StandardFunction& function, const std::vector<const Node*>& operands, const Type* hint) {
  const bool is_binary = function.name == "SEL";
  const Value key = is_binary ? value_as(*operands[0], elementary(Kind::boolean)) : value_of(*operands[0]);
  require(is_binary || key.type->is_integer(), function, "an integer first", key);
  Values values;
  std::vector<std::size_t> chosen;
  for (const Node* const operand : std::span(operands).subspan(1)) {
    std::vector<std::size_t> other;
    if (operand != operands.back())
      other = {emit({Op::jump_unless_equal, Kind::int64, plc::packed, 0, key.operand, constant(std::ssize(values))})};
    values.push_back(value_of(*operand, values.empty() ? hint : values[0].type));
    chosen.push_back(jump());
    land(other);
  }
  const Value result = common_of(function, values);
  std::vector<std::size_t> done;
  for (std::size_t index = 0; index < values.size(); ++index) {
    land(chosen[index]);
    move(result.operand, widen(values[index], result));
    if (index + 1 < values.size()) done.push_back(jump());
  }
  land(done);
  return result;
}

Value Compiler::extreme(const StandardFunction& function, const Values& values) {
  Value result = common_of(function, values);
  require(result.type->shape <= Type::Shape::text, function, "single values", result);
  const Operand own = std::exchange(result.operand, widen(values[0], result));
  for (std::size_t index = 1; index < values.size(); ++index) {
    const bool takes_larger = function.name == "MAX" || (function.name == "LIMIT" && index == 1);
    const Value next{result.type, widen(values[index], result), std::nullopt, result.typing};
    if (!result.type->is_text() && !is_long_unsigned(result.kind())) {
      const Op op =
          result.type->is_real() ? (takes_larger ? Op::real_max : Op::real_min) : (takes_larger ? Op::max : Op::min);
      result.operand = compute(op, result.kind(), result.operand, next.operand);
      continue;
    }
    move(own, std::exchange(result.operand, own));
    const std::size_t stays =
        jump_unless(comparison(takes_larger ? Operator::less : Operator::greater, result, next).operand);
    move(own, next.operand);
    land(stays);
  }
  return result;
}

Value Compiler::shift(const StandardFunction& function, Value value, const Value& count) {
  require(value.type->is_integer(), function, "an integer first", value);
  require(count.type->is_integer(), function, "an integer second", count);
  const bool rotates = function.name.starts_with("RO");
  if (rotates && value.is_open())
    refuse(at_, "{} needs to know the width; write the number like WORD#16#8001", function.name);
  const Typing typing = value.is_open() ? Typing::pattern : Typing::fixed;
  value = cast(value, value.kind());
  const Operand distance =
      function.name == "ROR" ? compute(Op::subtract, Kind::int64, plc::zero_cell, count.operand) : count.operand;
  const Op op = rotates ? Op::rotate_left : function.name == "SHL" ? Op::shift_left : Op::shift_right;
  return {value.type, compute(op, value.kind(), value.operand, distance), std::nullopt, typing};
}

Value Compiler::math(const StandardFunction& function, const Value& value) {
  require(value.type->is_number(), function, "a number", value);
  if (function.name == "ABS" && value.type->is_integer()) {
    Value result = own_copy(value);
    if (is_long_unsigned(value.kind())) return result;
    const std::size_t is_positive = jump_unless(compute(Op::less, Kind::boolean, result.operand));
    result.may_overflow = value.type->size < 4;
    move(result.operand,
         compute(Op::subtract, result.may_overflow ? Kind::int32 : value.kind(), plc::zero_cell, result.operand));
    land(is_positive);
    return result;
  }
  const Kind kind = value.type->is_real() ? value.kind() : Kind::lreal;
  const auto index =
      std::ranges::find(plc::math_functions, function.name, &plc::MathFunction::name) - plc::math_functions.begin();
  return {&elementary(kind), compute(Op::math, kind, cast(value, kind).operand, static_cast<Operand>(index)),
          std::nullopt, value.type->is_real() ? value.typing : Typing::open};
}

Value Compiler::text_function(const StandardFunction& function, const Values& values) {
  const Kind kind = values[0].kind();
  const std::size_t texts = function.inputs.starts_with("IN1") ? 2 : 1;
  std::vector<plc::Argument> arguments{{plc::zero_cell, function.to}};
  std::uint32_t sum = 0;
  std::uint32_t longest = longest_result * size_of(kind);
  for (const Value& value : values) {
    if (arguments.size() <= texts)
      require(value.type->is_text() && value.type->is(kind), function, "strings of one kind", value);
    if (arguments.size() > texts)
      require(value.type->is_integer(), function, "an integer as length or position", value);
    arguments.push_back({value.operand, value.kind(), value.type->capacity()});
    sum += value.type->capacity();
    longest = std::max(longest, value.type->capacity());
  }
  const Type& type =
      function.to == Kind::int16 ? elementary(function.to) : keep(text_type(kind, std::min(sum, longest)));
  if (type.is_text()) arguments[0] = {constant(scratch(type.size)), kind, type.capacity()};
  return {&type, call_native(function.native, std::move(arguments))};
}

Value Compiler::conversion(const StandardFunction& function, Value value) {
  using Family = StandardFunction::Family;
  if (function.from) value = convert(value, elementary(*function.from), at_);
  require(value.type->shape <= Type::Shape::text, function, "a single value", value);
  if (function.family == Family::conversion) return cast(value, function.to);
  const bool truncates = function.family == Family::truncate;
  require(truncates ? value.type->is_number() : value.type->is_integer(), function, "a number", value);
  const plc::Native recode = function.family == Family::to_bcd ? plc::native::to_bcd : plc::native::from_bcd;
  const Operand result = truncates ? compute(Op::truncate, function.to, cast(value, Kind::lreal).operand)
                                   : call_native(recode, {{plc::zero_cell, function.to}, {value.operand}});
  const bool adapts = function.to == Kind::int64 && !function.name.ends_with("LINT");
  return {&elementary(function.to), result, std::nullopt, adapts ? Typing::open : Typing::fixed};
}

}  // namespace crevisim::st
