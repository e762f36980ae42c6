// Literals and operators.
#include "devices/plc/natives.hpp"
#include "files/st/compiler.hpp"

namespace crevisim::st {
namespace {

Op op_after(Op first, Operator op, Operator first_operator) {
  return static_cast<Op>(static_cast<int>(first) + static_cast<int>(op) - static_cast<int>(first_operator));
}

bool is_instant(const Type& type) { return type.is_temporal() && !is_duration(type.kind); }
bool is_span(const Type& type) { return type.is_temporal() && is_duration(type.kind); }

}  // namespace

Value Compiler::value_of(const Node& node, const Type* hint) {
  const Step step(*this, node.at);
  const std::size_t first = program_.positions.size();
  const std::size_t reads = variable_reads_;
  const Value value = evaluate(node, hint);
  if (value.type == nullptr) refuse(node.at, "this call has no result; make it a statement, and then read its outputs");
  return reads == variable_reads_ ? fold(first, value) : value;
}

Value Compiler::value_as(const Node& node, const Type& type) { return convert(value_of(node, &type), type, node.at); }

Cell Compiler::constant_of(const Node& node, const Type& type) {
  const std::size_t in_use = scratches_in_use_;
  const Value value = value_as(node, type);
  if (!value.constant) refuse(node.at, "this must be constant: a literal, a VAR CONSTANT, or worked out from such");
  scratches_in_use_ = in_use;
  return *value.constant;
}

Value Compiler::evaluate(const Node& node, const Type* hint) {
  switch (node.is) {
    case Syntax::literal: return literal(node);
    case Syntax::typed: return typed_literal(node);
    case Syntax::operation: return operation(node);
    case Syntax::call: return call(node, hint);
    default: break;
  }
  const std::optional<Value> label = label_for(node, hint);
  return label ? *label : read(place_for(node));
}

Value Compiler::literal(const Node& node) {
  const auto [kind, number, typing] = node.literal;
  if (!is_text(kind)) return {&elementary(kind), constant(number), number, typing};
  const Type& type = keep(text_type(kind, static_cast<std::uint32_t>(node.text.size())));
  return constant(type, stash(as_bytes(node.text + std::string(2, '\0'))));
}

Value Compiler::typed_literal(const Node& node) {
  const Type& type = named_type(node);
  const Node& inner = node.parts[0];
  if (type.labels && inner.is == Syntax::name) {
    if (const auto value = type.label(inner.text)) return constant(type, *value);
    refuse(inner.at, "{} has no value {}; {}", type.name, quote(inner.text), suggest(inner.text, type.labels->names()));
  }
  return type.is_scalar() ? constant(type, constant_of(inner, type)) : value_as(inner, type);
}

Value Compiler::operation(const Node& node) {
  const Value left = value_of(node.parts[0]);
  if (node.parts.size() == 1) return unary(node.op, left);
  if (node.op != Operator::and_then && node.op != Operator::or_else)
    return binary(node.op, left, value_of(node.parts[1], left.type));
  const Type& boolean = elementary(Kind::boolean);
  const Operand result = scratch();
  move(result, convert(left, boolean, node.parts[0].at).operand);
  const std::size_t decided =
      emit({node.op == Operator::and_then ? Op::jump_unless : Op::jump_if, Kind::boolean, plc::packed, 0, result});
  move(result, value_as(node.parts[1], boolean).operand);
  land(decided);
  return {&boolean, result};
}

Value Compiler::unary(Operator op, const Value& value) {
  const Type& type = *value.type;
  if (op == Operator::invert && type.is(Kind::boolean))
    return {&elementary(type.kind), compute(Op::equal, type.kind, value.operand)};
  if (op == Operator::invert && type.is_integer()) {
    return {&elementary(type.kind), compute(Op::bit_xor, type.kind, value.operand, constant(-1)), std::nullopt,
            value.is_open() ? Typing::pattern : Typing::fixed};
  }
  if (op == Operator::invert || !type.is_number())
    refuse(at_, "{} does not apply to {}", name_of(op, operator_names), type.name);
  if (type.is_real())
    return {&elementary(type.kind), compute(Op::math, type.kind, value.operand, plc::math_negate), std::nullopt,
            value.typing};
  constexpr std::array signed_kinds{Kind::int8, Kind::int16, Kind::int32, Kind::int64};
  const Value zero{&elementary(signed_kinds[std::countr_zero(type.size)]), plc::zero_cell, 0, value.typing};
  return arithmetic(Operator::subtract, zero, value);
}

void Compiler::misfit(Operator op, const Value& left, const Value& right) const {
  const auto name = [](const Value& value) { return value.is_open() ? "a number" : value.type->name; };
  refuse(at_, "{} does not apply to {} and {}{}", name_of(op, operator_names), name(left), name(right),
         op == Operator::add && left.type->is_text()             ? "; use CONCAT"
         : left.type->is_temporal() != right.type->is_temporal() ? "; write a time like T#500ms, or convert it"
                                                                 : "");
}

Value Compiler::binary(Operator op, const Value& left, const Value& right) {
  if (op >= Operator::equal) return comparison(op, left, right);
  if (op >= Operator::bit_and) return logical(op, left, right);
  if (left.type->is_temporal() || right.type->is_temporal()) return time_arithmetic(op, left, right);
  return arithmetic(op, left, right);
}

Value Compiler::arithmetic(Operator op, const Value& left, const Value& right) {
  auto result = left.type->is_number() && right.type->is_number() ? common(left, right) : std::nullopt;
  if (!result || (op == Operator::modulo && result->type->is_real())) misfit(op, left, right);
  if (op == Operator::power && !result->type->is_real()) result = {&elementary(Kind::lreal), 0, {}, Typing::open};
  const Operand a = widen(left, *result);
  const Operand b = widen(right, *result);
  const Kind kind = result->kind();
  result->type = &elementary(kind);
  if (result->is_open()) result->typing = Typing::open;
  if (is_real(kind)) {
    result->operand =
        compute(op == Operator::power ? Op::real_power : op_after(Op::real_add, op, Operator::add), kind, a, b);
    return *result;
  }
  result->may_overflow = size_of(kind) < 4;
  result->operand = compute(
      op >= Operator::divide ? op_after(Op::divide, op, Operator::divide) : op_after(Op::add, op, Operator::add),
      result->may_overflow ? Kind::int32 : kind, a, b);
  return *result;
}

Value Compiler::time_arithmetic(Operator op, const Value& left, const Value& right) {
  const Type& first = *left.type;
  const Type& second = *right.type;
  const bool is_sum = op == Operator::add || op == Operator::subtract;
  const Op plain = op == Operator::divide ? Op::divide : op_after(Op::add, op, Operator::add);
  const auto result = [&](Kind kind, Operand a, Operand b) {
    return Value{&elementary(kind), compute(plain, kind, a, b)};
  };
  if (is_sum && is_span(first) && is_span(second)) {
    const Kind kind = std::max(first.kind, second.kind);
    const Operand a = cast(left, kind).operand;
    return result(kind, a, cast(right, kind).operand);
  }
  if ((op == Operator::multiply && first.is_number()) || (op == Operator::add && is_span(first) && is_instant(second)))
    return time_arithmetic(op, right, left);
  if ((op == Operator::multiply || op == Operator::divide) && is_span(first) && second.is_number()) {
    if (second.is_integer()) return result(first.kind, left.operand, right.operand);
    const Value span = cast(left, Kind::lreal);
    return cast(arithmetic(op, span, cast(right, Kind::lreal)), first.kind);
  }
  // A time of day counts milliseconds, and the dates count seconds.
  const Operand scale = constant(first.is(Kind::time_of_day) ? 1 : 1000);
  if (is_sum && is_instant(first) && second.is(Kind::time))
    return result(first.kind, left.operand, compute(Op::divide, Kind::int64, right.operand, scale));
  if (op != Operator::subtract || !is_instant(first) || !second.is(first.kind)) misfit(op, left, right);
  const Operand difference = result(Kind::int64, left.operand, right.operand).operand;
  return {&elementary(Kind::time), compute(Op::multiply, Kind::time, difference, scale)};
}

Value Compiler::logical(Operator op, const Value& left, const Value& right) {
  // 16#8000 fills an INT here, although it does not fit one.
  const auto fitted = [&](const Value& value, const Value& other) {
    const Cell room = other.type->size < 8 ? Cell{1} << (8 * other.type->size) : 0;
    const bool fills = value.is_open() && value.type->is_integer() && value.constant && !other.is_open() &&
                       other.type->is_integer() && *value.constant >= -room && *value.constant < room;
    return fills ? cast(value, other.kind()) : value;
  };
  const Value a = fitted(left, right);
  const Value b = fitted(right, left);
  const auto result = common(a, b);
  if (!result || !(result->type->is_integer() || result->type->is(Kind::boolean))) misfit(op, left, right);
  // On 0 and 1 these do the same, and their results need no cutting.
  const Op for_bools = op == Operator::bit_and ? Op::min : op == Operator::bit_or ? Op::max : Op::unequal;
  const Op chosen = result->type->is(Kind::boolean) ? for_bools : op_after(Op::bit_and, op, Operator::bit_and);
  return {&elementary(result->kind()), compute(chosen, result->kind(), a.operand, b.operand), std::nullopt,
          result->is_open() ? Typing::pattern : Typing::fixed};
}

Value Compiler::comparison(Operator op, const Value& left, const Value& right) {
  if (op >= Operator::greater && common(left, right))
    return comparison(op == Operator::greater ? Operator::less : Operator::at_most, right, left);
  const auto both = common(left, right);
  if (!both || both->type->shape > Type::Shape::text) misfit(op, left, right);
  const Kind kind = both->kind();
  Operand a = widen(left, *both);
  Operand b = widen(right, *both);
  if (is_text(kind)) {
    a = call_native(plc::native::compare, {{}, {a, kind, left.type->capacity()}, {b, kind, right.type->capacity()}});
    b = plc::zero_cell;
  }
  Op test = op_after(is_real(kind) ? Op::real_equal : Op::equal, op, Operator::equal);
  if (is_long_unsigned(kind) && op >= Operator::less) test = op_after(Op::unsigned_less, op, Operator::less);
  return {&elementary(Kind::boolean), compute(test, Kind::boolean, a, b)};
}

}  // namespace crevisim::st
