// From one type to another: what happens by itself, and what must be asked for.
#include <cfloat>
#include <cmath>

#include "devices/plc/natives.hpp"
#include "files/st/compiler.hpp"

namespace crevisim::st {
namespace {

constexpr Cell seconds_in_a_day = 86'400;

bool fits(const Value& value, Kind kind) {
  if (!value.constant) return false;
  if (is_long_unsigned(value.kind()) && *value.constant < 0) return is_long_unsigned(kind);
  return bounds_of(kind).holds(*value.constant);
}

bool fills(const Value& value, Kind kind) {
  const Cell room = Cell{1} << std::min<Cell>(8 * Cell{size_of(kind)}, 62);
  return value.typing == Typing::pattern &&
         (size_of(kind) == 8 || (*value.constant >= -room && *value.constant < room));
}

/// As CODESYS has it: nothing that may lose the upper part or the fraction.
bool converts_by_itself(const Value& value, const Type& type) {
  const Type& own = *value.type;
  if (own.is_text()) return type.is(own.kind);
  if (!own.is_scalar() || !type.is_scalar()) return same_layout(own, type);
  if (own.labels && type.labels && own.labels != type.labels) return false;
  if (own.is_number() && type.is_real()) return true;
  if (!own.is_integer()) return own.kind == type.kind || (own.is(Kind::time) && type.is(Kind::ltime));
  if (type.is(Kind::boolean)) return value.is_open() && (!value.constant || fits(value, Kind::boolean));
  if (!type.is_integer()) return false;
  if (!value.is_open()) return own.size <= type.size || fits(value, type.kind);
  return !value.constant || fits(value, type.kind) || fills(value, type.kind);
}

std::string why_not(const Value& value, const Type& type) {
  const Type& own = *value.type;
  if (value.is_open() && value.constant && own.is_integer() && (type.is_integer() || type.is(Kind::boolean))) {
    const Bounds bounds = bounds_of(type.kind);
    return formatted("{} does not fit {}, which holds {} to {}", *value.constant, type.name, bounds.low, bounds.high);
  }
  const std::string found = !value.is_open() ? own.name : own.is_real() ? "a number with a fraction" : "a number";
  std::string advice;
  if (own.shape <= Type::Shape::text && type.shape <= Type::Shape::text && own.kind != type.kind)
    advice = formatted("; convert it with TO_{}", name_of(type.kind, plc::kind_names));
  if (value.constant && own.is(Kind::wstring) && type.is(Kind::string)) advice = "; a STRING has 'single' quotes";
  if (value.is_open() && type.is(Kind::time)) advice = "; write a time like T#500ms";
  return formatted("expected {}, but this is {}{}", type.name, found, advice);
}

Kind smallest_for(const Value& value, bool likes_unsigned) {
  const auto first = static_cast<int>(likes_unsigned && value.constant >= 0 ? Kind::uint8 : Kind::int8);
  int step = 0;
  while (step < 3 && !fits(value, static_cast<Kind>(first + step))) ++step;
  return static_cast<Kind>(first + step);
}

/// `other` has no type of its own.
std::optional<Value> adopt(const Value& typed, const Value& other) {
  const Type& type = *typed.type;
  if (type.is_real() || (type.is(Kind::boolean) && other.type->is_integer() && fits(other, Kind::boolean)))
    return Value{&type};
  if (!type.is_integer()) return std::nullopt;
  if (other.type->is_real()) return Value{.type = other.type, .typing = Typing::open};
  if (!other.constant || fits(other, type.kind)) return Value{&type};
  const Kind kind = smallest_for(other, !is_signed(type.kind));
  return Value{size_of(kind) >= type.size ? &elementary(kind) : &type};
}

std::optional<Value> wider_number(const Type& a, const Type& b) {
  if (a.labels && b.labels && a.labels != b.labels) return std::nullopt;
  if (a.is_real() != b.is_real()) return Value{a.is_real() ? &a : &b};
  return Value{a.size > b.size || (a.size == b.size && is_signed(a.kind)) ? &a : &b};
}

}  // namespace

Value Compiler::convert(const Value& value, const Type& type, Position at) {
  if (!converts_by_itself(value, type)) refuse(at, "{}", why_not(value, type));
  if (type.has_references)
    refuse(at, "{} cannot be copied, because it has a VAR_IN_OUT or an address to come", type.name);
  if (!type.is_scalar()) return value;
  if (type.is(Kind::real) && value.constant && value.type->is_real() &&
      std::abs(plc::real_in(*value.constant)) > FLT_MAX * 1.0000001)
    refuse(at, "this number is beyond a REAL");
  Value converted = cast(value, type.kind);
  if (type.limits && converted.constant && !type.limits->holds(*converted.constant))
    refuse(at, "{} is out of the range {}..{}", *converted.constant, type.limits->low, type.limits->high);
  converted.type = &type;
  return converted;
}

Value Compiler::cast(const Value& value, Kind kind) {
  const std::size_t first = program_.positions.size();
  Value result{&elementary(kind), value.operand, value.constant};
  if (is_text(kind) || value.type->is_text()) {
    result = cast_text(value, kind);
  } else {
    result.operand = value.type->is_temporal() && is_temporal(kind) ? cast_time(value, kind) : cast_number(value, kind);
  }
  return value.constant ? fold(first, result) : result;
}

Operand Compiler::cast_number(const Value& value, Kind kind) {
  const Kind own = value.kind();
  if (own == kind && !value.may_overflow) return value.operand;
  if (kind == Kind::boolean) return compute(is_real(own) ? Op::real_unequal : Op::unequal, kind, value.operand);
  if (is_real(own) && !is_real(kind)) return compute(Op::round, kind, value.operand);
  if (is_real(own) && (kind == Kind::lreal || narrow_result(value.operand, kind))) return value.operand;
  if (is_real(own)) return compute(Op::math, kind, value.operand, plc::math_keep);
  if (is_real(kind))
    return compute(is_long_unsigned(own) ? Op::unsigned_to_real : Op::signed_to_real, kind, value.operand);
  const Bounds held = bounds_of(value.may_overflow ? Kind::int32 : own);
  const bool is_whole = size_of(kind) == 8 || (bounds_of(kind).holds(held.low) && bounds_of(kind).holds(held.high));
  return is_whole || narrow_result(value.operand, kind) ? value.operand : compute(Op::wrap, kind, value.operand);
}

Operand Compiler::cast_time(const Value& value, Kind kind) {
  const auto step = [&](Op op, Operand operand, Cell number) {
    return compute(op, Kind::uint64, operand, constant(number));
  };
  const auto nanoseconds_in = [](Kind each) {
    return each == Kind::ltime ? 1 : each == Kind::time || each == Kind::time_of_day ? 1'000'000 : 1'000'000'000;
  };
  if (value.kind() == kind) return value.operand;
  Operand count = value.operand;
  if (value.kind() == Kind::date_and_time && (kind == Kind::time_of_day || kind == Kind::date)) {
    const Operand of_the_day = step(Op::modulo, count, seconds_in_a_day);
    count = kind == Kind::date ? compute(Op::subtract, kind, count, of_the_day) : of_the_day;
  }
  count = step(Op::multiply, count, nanoseconds_in(value.kind()));
  return compute(Op::wrap, kind, step(Op::divide, count, nanoseconds_in(kind)));
}

Value Compiler::cast_text(const Value& value, Kind kind) {
  if (value.kind() == kind) return value;
  if (value.kind() == Kind::wstring && !is_text(kind)) return cast_text(cast_text(value, Kind::string), kind);
  const plc::Argument given{value.operand, value.kind(), value.type->capacity()};
  if (!is_text(kind)) return {&elementary(kind), call_native(plc::native::convert, {{plc::zero_cell, kind}, given})};
  const Type& type = value.type->is_text() ? keep(text_type(kind, given.capacity / size_of(given.kind) * size_of(kind)))
                                           : elementary(kind);
  return {&type, call_native(plc::native::convert, {{constant(scratch(type.size)), kind, type.capacity()}, given})};
}

std::optional<Value> Compiler::common(const Value& left, const Value& right) {
  const Type& a = *left.type;
  const Type& b = *right.type;
  if (left.is_open() && right.is_open())
    return Value{.type = a.is_real() ? &a : &b,
                 .typing = a.is_real() || b.is_real() ? Typing::open : std::max(left.typing, right.typing)};
  if (left.is_open() || right.is_open()) return left.is_open() ? adopt(right, left) : adopt(left, right);
  if (a.is_number() && b.is_number()) return wider_number(a, b);
  if (!converts_by_itself(left, b) && !converts_by_itself(right, a)) return std::nullopt;
  return a.is_number() || b.is_number() ? std::nullopt : std::optional(Value{a.size > b.size ? &a : &b});
}

Operand Compiler::widen(const Value& value, const Value& wider) {
  return wider.type->is_real() || wider.type->is_temporal() ? cast(value, wider.kind()).operand : value.operand;
}

}  // namespace crevisim::st
