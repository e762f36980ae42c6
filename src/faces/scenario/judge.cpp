#include "faces/scenario/judge.hpp"

#include <cmath>

#include "devices/device/user_units.hpp"
#include "wire/modbus/client.hpp"
#include "wire/modbus/describe.hpp"

namespace crevisim::scenario {
namespace {

template <class Values>
bool fits(const Pattern& pattern, const Values& values) {
  return std::ranges::equal(pattern, values, [](auto wanted, auto value) { return !wanted || *wanted == value; });
}

template <class Values>
std::string values_text(const Values& values) {
  std::vector<std::string> parts;
  for (const std::optional<std::uint16_t> value : values) {
    parts.push_back(value ? formatted("{}{}", *value, *value > 9 ? formatted(" (0x{:04X})", *value) : "") : "any");
  }
  return '[' + joined(parts, ", ") + ']';
}

std::string expected_text(const ExpectedReply& expected) {
  switch (expected.kind) {
    case ExpectedReply::Kind::ok: return "a normal reply";
    case ExpectedReply::Kind::silence: return "no reply";
    case ExpectedReply::Kind::closed: return "the connection to be closed";
    case ExpectedReply::Kind::garbled: return "a garbled reply";
    case ExpectedReply::Kind::exception: return modbus::describe(expected.code);
    case ExpectedReply::Kind::values: return values_text(expected.pattern);
    case ExpectedReply::Kind::bytes: break;
  }
  std::vector<std::string> parts;
  for (const auto byte : expected.pattern) parts.push_back(byte ? formatted("{:02X}", *byte) : "??");
  return joined(parts, " ");
}

std::string received_text(const Ask& ask, const ExpectedReply& expected, const Received& received) {
  switch (received.kind) {
    case Received::Kind::nothing: return formatted("no reply within {}", crevisim::to_string(ask.timeout));
    case Received::Kind::closed: return "the connection was closed";
    case Received::Kind::garbled: return "a garbled reply: " + hex(received.bytes);
    case Received::Kind::reply: break;
  }
  if (ask.framed) return hex(received.bytes);
  if (const auto code = modbus::exception_in(received.bytes)) return modbus::describe(*code);
  const auto values = modbus::values_in(ask.bytes, received.bytes);
  return values && expected.kind != ExpectedReply::Kind::bytes ? values_text(*values) : hex(received.bytes);
}

bool is_as_expected(const Ask& ask, const ExpectedReply& expected, const Received& received) {
  const bool replied = received.kind == Received::Kind::reply;
  switch (expected.kind) {
    case ExpectedReply::Kind::ok: return replied && !modbus::exception_in(received.bytes);
    case ExpectedReply::Kind::silence: return received.kind == Received::Kind::nothing;
    case ExpectedReply::Kind::closed: return received.kind == Received::Kind::closed;
    case ExpectedReply::Kind::garbled: return received.kind == Received::Kind::garbled;
    case ExpectedReply::Kind::exception: return replied && modbus::exception_in(received.bytes) == expected.code;
    case ExpectedReply::Kind::bytes: return replied && fits(expected.pattern, received.bytes);
    case ExpectedReply::Kind::values: break;
  }
  return replied && fits(expected.pattern, modbus::values_in(ask.bytes, received.bytes).value_or(Words()));
}

}  // namespace

std::optional<Mismatch> judge_reply(const Ask& ask, const ExpectedReply& expected, const Received& received) {
  if (is_as_expected(ask, expected, received)) return std::nullopt;
  return Mismatch{expected_text(expected), received_text(ask, expected, received)};
}

stimulus::Side side_of(const Bounds& bounds, const Reading& reading, double tolerance) {
  const double value =
      bounds.of_quantity() ? reading.quantity.value_or(Level()).value : static_cast<double>(reading.raw);
  const double slack = bounds.of_quantity() ? tolerance : 0;
  if (std::isnan(value)) return stimulus::Side::above;
  if (bounds.least && value < bounds.least->value - slack) return stimulus::Side::below;
  return bounds.most && value > bounds.most->value + slack ? stimulus::Side::above : stimulus::Side::inside;
}

double tolerance_for(const Bounds& bounds, const SignalInfo& signal) {
  constexpr double noise = 1e-9;
  if (signal.notation) return 0;
  if (bounds.least != bounds.most || !signal.range) return noise;
  if (signal.unit == Unit::number) return 5e-7 + noise;  // Its readings are rounded to millionths.
  return (signal.range->high - signal.range->low) / (signal.raw.high - signal.raw.low) + noise;
}

std::string to_string(const Bounds& bounds, const SignalInfo& signal) {
  std::string least = bounds.least ? crevisim::to_string(signal, *bounds.least) : "";
  std::string most = bounds.most ? crevisim::to_string(signal, *bounds.most) : "";
  const auto& scale = signal.meaning.scale;
  if (scale && scale->min > scale->max && bounds.of_quantity() == (scale->over.unit != Unit::raw))
    std::swap(least, most);
  if (least == most) return (bounds.negated ? "not " : "") + least;
  if (least.empty()) return "at most " + most;
  return most.empty() ? "at least " + least : least + " to " + most;
}

}  // namespace crevisim::scenario
