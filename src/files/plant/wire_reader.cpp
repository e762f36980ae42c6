#include "files/plant/wire_reader.hpp"

#include <cmath>

#include "devices/device/user_units.hpp"

namespace crevisim::plant {
namespace {

using stimulus::WireSpec;

/// A channel without a tag's scale has that of its own unit.
Meaning effective_meaning(const SignalInfo& signal) {
  if (signal.meaning.scale || !signal.range || signal.unit == Unit::raw) return signal.meaning;
  return {.unit = std::string(name_of(signal.unit, unit_names)),
          .scale = UserScale{signal.range->low, signal.range->high, *signal.range}};
}

bool scale_by_value(WireSpec& wire, const SignalInfo& from, const SignalInfo& to) {
  const Meaning source = effective_meaning(from);
  const Meaning target = effective_meaning(to);
  if (!source.scale || !target.scale || source.unit.empty() || (!from.meaning.scale && !to.meaning.scale)) return false;
  const UserScale& scale = *target.scale;
  const LevelRange ends = scale.has_ends ? scale.over : to.range.value_or(scale.over);
  const auto low = converted(scale.number_at(ends.low), target.unit, source.unit);
  const auto high = converted(scale.number_at(ends.high), target.unit, source.unit);
  if (!low || !high) return false;
  wire.from_range = {source.scale->level_at(*low).value, source.scale->level_at(*high).value, source.scale->over.unit};
  wire.to_range = ends;
  return true;
}

[[noreturn]] void lacks_scale(const SignalInfo& signal, std::string_view side) {
  if (signal.notation)
    fail(R"({} has no natural full scale; use a wire with a scale, such as "scale": {{"{}": [0, 100]}})", signal.name,
         side);
  if (signal.lacks_ends)
    fail(
        R"({} has no natural full scale; give its tag a "unit", "min", "max" and "raw", or use a wire with a scale, such as "scale": {{"{}": [0, 1000]}})",
        signal.name, side);
  fail(
      R"({} has no natural full scale; give its tag a "unit", "min" and "max", or use a wire with a scale, such as "scale": {{"{}": ["0 {unit}", "100 {unit}"]}})",
      signal.name, side,
      fmt::arg("unit", side == "from" && signal.type == SignalType::counter ? "" : name_of(signal.unit, unit_names)));
}

/// From the smaller of the user's numbers to the larger.
LevelRange rising_scale(const SignalInfo& signal, std::string_view side) {
  if (!is_continuous(signal)) return signal.raw;
  const auto ends = full_scale(signal);
  if (!ends) lacks_scale(signal, side);
  const auto& scale = signal.meaning.scale;
  return scale && scale->min > scale->max ? LevelRange{ends->high, ends->low, ends->unit} : *ends;
}

LevelRange natural_source(const SignalInfo& from, const SignalInfo& to) {
  const bool is_output = !from.writable && from.unit != Unit::number && !from.follows && !from.lacks_ends;
  return is_output && to.part.empty() ? from.raw : rising_scale(from, "from");
}

LevelRange natural_target(const SignalInfo& from, const SignalInfo& to) {
  if (from.part.empty() && to.unit != Unit::number && to.type != SignalType::counter && !to.lacks_ends &&
      (to.unit != Unit::celsius || from.unit == to.unit))
    return to.raw;
  return rising_scale(to, "to");
}

}  // namespace

WireSpec bare_wire(const FoundSignal& from, const FoundSignal& to) {
  check_writable(to.info);
  if (from.info.is_string() || to.info.is_string()) fail("a wire carries no string");
  if (from.ref == to.ref) fail("{} cannot be wired to itself", to.info.name);
  const bool counts = from.info.type == SignalType::counter;
  return {.from = from.ref,
          .to = to.ref,
          .from_range = from.info.raw,
          .to_range = to.info.raw,
          // A switch can change the very output that drives it, which must not happen without end in no time.
          .delay = to.info.type == SignalType::setting ? 1ms : 0ms,
          .switches = !is_continuous(to.info),
          .counts = counts,
          .has_hidden_course = counts || from.info.follows};
}

void scale_naturally(WireSpec& wire, const SignalInfo& from, const SignalInfo& to) {
  if (scale_by_value(wire, from, to)) return;
  if (from.range && from.unit == to.unit && from.unit != Unit::number) {
    wire.from_range = wire.to_range = *from.range;
    return;
  }
  wire.from_range = natural_source(from, to);
  wire.to_range = natural_target(from, to);
  // A dead terminal must stop a part, so 0 V means 0 % even where a side goes below that.
  const bool is_command = to.type == SignalType::number && to.meaning.unit == "%";
  if (is_command && (wire.from_range.low >= 0 || wire.to_range.low >= 0)) {
    if (wire.from_range.high > 0) wire.from_range.low = std::max(wire.from_range.low, 0.0);
    wire.to_range.low = 0;
  }
}

bool read_threshold(const json::Field& field, const SignalInfo& from, WireSpec& wire) {
  stimulus::Threshold band;
  std::optional<Unit> unit;
  const auto take_unit = [&](const json::Field& value, Level level) {
    if (unit.value_or(level.unit) != level.unit)
      value.reject("a threshold and its hysteresis need the same kind of unit");
    unit = level.unit;
    return level.value;
  };
  for (const bool is_lower : {true, false}) {
    const auto end = field.find(is_lower ? "above" : "below");
    if (end)
      (is_lower != counts_downwards(from, level_text(*end)) ? band.low : band.high) =
          take_unit(*end, read_level(*end, from));
  }
  const auto hysteresis = field.find("hysteresis");
  if (!unit && hysteresis) hysteresis->reject(R"(a hysteresis needs a threshold: "above" or "below")");
  if (!unit) return false;
  if (band.low > band.high)
    field.reject(R"(nothing is both above and below these; for the outside of a band, swap them and add "invert")");
  if (hysteresis) band.hysteresis = std::abs(take_unit(*hysteresis, read_difference(*hysteresis, from)));
  wire.threshold = band;
  wire.from_range.unit = *unit;
  return true;
}

WireSpec read_wire(const json::Field& field, const FindSignal& find) {
  field.allow({"from", "to", "above", "below", "hysteresis", "delay_ms", "invert", "scale", "lag_ms"});
  const auto end_at = [&](std::string_view key) {
    const std::string name = field[key].text();
    return field[key].blame([&] { return find(name); });
  };
  const FoundSignal from = end_at("from");
  const FoundSignal to = end_at("to");
  WireSpec wire = field["to"].blame([&] { return bare_wire(from, to); });
  wire.inverts = field.has("invert") && field["invert"].boolean();
  const bool has_threshold = read_threshold(field, from.info, wire);

  const auto scale = field.find("scale");
  if (scale) scale->allow({"from", "to"});
  const auto read_range = [&](std::string_view key, const SignalInfo& signal, LevelRange& range) {
    if (!scale || !scale->has(key)) return false;
    const auto ends = (*scale)[key].items(2, 2);
    range = read_ends(ends[0], ends[1], signal);
    if (range.low == range.high) (*scale)[key].reject("the two ends must differ");
    return true;
  };
  const bool from_given = read_range("from", from.info, wire.from_range);
  const bool to_given = read_range("to", to.info, wire.to_range);
  if (from_given && has_threshold) field.reject(R"(a wire has a threshold or a scale "from", not both)");
  field.blame([&] {
    if (!from_given && !to_given && !has_threshold) return scale_naturally(wire, from.info, to.info);
    if (!from_given && !has_threshold) wire.from_range = natural_source(from.info, to.info);
    if (!to_given) wire.to_range = natural_target(from.info, to.info);
  });

  if (const auto delay = field.find("delay_ms")) wire.delay = std::max(wire.delay, delay->milliseconds());
  if (const auto lag = field.find("lag_ms")) wire.lag = from_milliseconds(lag->number(0, to_milliseconds(24h)));
  if (wire.lag > 0s && wire.switches)
    field["lag_ms"].reject("{} only switches, so it cannot lag; use delay_ms", to.info.name);
  return wire;
}

}  // namespace crevisim::plant
