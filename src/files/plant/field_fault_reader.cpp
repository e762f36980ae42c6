#include "files/plant/field_fault_reader.hpp"

#include "devices/device/user_units.hpp"
#include "files/plant/signal_reader.hpp"

namespace crevisim::plant {
namespace {

constexpr Duration usual_bounce_time = 20ms;
constexpr std::size_t usual_bounces = 3;
constexpr std::size_t most_bounces = 100;
constexpr Duration usual_disturbance_step = 10ms;

std::string name_on(const FaultSite& site, const json::Field& field) {
  const std::string name = field.text();
  const std::size_t slash = name.find('/');
  if (slash != std::string::npos && !same_name(name.substr(0, slash), site.name))
    field.reject("this fault is for the device {}, not for {}", quote(site.name), quote(name.substr(0, slash)));
  return name.substr(slash + 1);
}

/// What an input reads with nothing connected.
Level open_circuit_level(const SignalInfo& input) {
  if (input.type == SignalType::counter) return {0, Unit::hertz};
  if (input.range && input.range->low < 0 && input.unit != Unit::celsius) return {0, input.unit};
  return {input.range ? input.raw.low : 0};
}

/// One percent, or else one of the channel's units.
Level read_amount(const json::Field& field, std::string_view key, const SignalInfo& input) {
  if (!field.has(key)) return full_scale(input) ? parse_difference_for(input, "1 %") : Level{1, input.unit};
  if (input.type == SignalType::digital) field[key].reject("{} only switches, so its noise has no {}", input.name, key);
  const Level amount = read_difference(field[key], input);
  if (input.type == SignalType::counter && amount.unit != Unit::hertz) field[key].expected(R"(a rate, such as "5 Hz")");
  if (amount.value == 0) field[key].reject("with 0 this fault does nothing");
  return amount;
}

void read_input_fault(const json::Field& field, const SignalInfo& input, fault::Spec& spec) {
  using fault::Kind;
  const std::string_view kind = name_of(spec.kind, fault::kind_names);
  if (!input.writable || input.slot == 0)
    field["signal"].reject(R"({} acts on an input, and {} is none; "stuck" holds any signal)", kind,
                           printable(input.label()));
  if ((spec.kind == Kind::drift && input.type == SignalType::digital) ||
      (spec.kind == Kind::bounce && input.type == SignalType::counter))
    field["signal"].reject("{} is a {} input, which cannot {}; it can have noise", printable(input.label()),
                           name_of(input.type, signal_type_names), kind);
  if (spec.kind == Kind::wire_break) {
    spec.value = open_circuit_level(input);
  } else if (spec.kind == Kind::bounce) {
    spec.time = field.has("ms") ? field["ms"].milliseconds(10us) : usual_bounce_time;
    spec.amount = field.has("bounces") ? field["bounces"].integer<std::size_t>(1, most_bounces) : usual_bounces;
  } else {
    spec.time = field.has("period_ms") ? field["period_ms"].milliseconds(1ms) : usual_disturbance_step;
    spec.value = read_amount(field, spec.kind == Kind::noise ? "amplitude" : "per_s", input);
  }
}

void read_part_fault(const json::Field& field, const FaultSite& site, fault::Spec& spec) {
  const std::string name = name_on(site, field["part"]);
  spec.part = field["part"].blame([&] { return site.signals->part_named(name); });
  if (spec.kind != fault::Kind::leak) return;
  const machine::PartSpec& part = site.signals->part(spec.part);
  if (part.kind != "tank") field["part"].reject("only a tank can leak, and {} is a {}", quote(name), part.kind);
  spec.value =
      read_amount(field, "per_s", site.signals->signal_info(signal_named(*site.signals, part.name + ".volume")));
  if (spec.value.value < 0) field["per_s"].reject("a leak always empties the tank, so write it as a positive number");
}

}  // namespace

void read_field_fault(const json::Field& field, const FaultSite& site, fault::Spec& spec) {
  if (is_of_a_part(spec.kind)) return read_part_fault(field, site, spec);
  const std::string name = name_on(site, field["signal"]);
  spec.signal = field["signal"].blame([&] { return signal_named(*site.signals, name); });
  const SignalInfo info = site.signals->signal_info(spec.signal);
  if (!info.part.empty())
    field["signal"].reject(R"({} belongs to a part; "jam" holds the part, and its sensors are faulted at their inputs)",
                           info.name);
  if (!info.variable_type.empty())
    field["signal"].reject(
        "{} is a variable, which its program may write at any time; put the fault on an input or an output", info.name);
  if (info.is_string())
    field["signal"].reject("{} is a string, which takes no fault; set it to the damaged text instead", info.name);
  if (spec.kind != fault::Kind::stuck) return read_input_fault(field, info, spec);
  spec.value = read_level(field["value"], info);
}

}  // namespace crevisim::plant
