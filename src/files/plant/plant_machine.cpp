// A plant's parts, and the wires between them and the terminals.
#include "files/plant/plant.hpp"
#include "files/plant/wire_reader.hpp"
#include "rig/machine/kinds.hpp"

namespace crevisim::plant {
namespace {

constexpr std::size_t most_wires_of_a_rack = 4096;
constexpr std::size_t most_parts_of_a_rack = 1000;

}  // namespace

void Plant::add_parts(const json::Field& owner, std::optional<std::size_t> home, PartPlans& plans, Work& work) {
  const auto list = owner.find("parts");
  if (!list) return;
  std::size_t count = 0;
  for (const json::Field& field : list->items(0, most_parts)) {
    if (work.parts.size() == most_parts) field.reject("the plant has more than the limit of {} parts", most_parts);
    if (count == plans.size()) plans.push_back(std::make_shared<PartPlan>(read_part(field)));
    const std::shared_ptr<const PartPlan>& plan = plans[count++];
    const std::size_t device = home ? *home : home_for(*plan);
    const std::string& name = plan->spec->name;
    machine::AllSignals& signals = *devices_[device].all_signals;
    if (signals.part_count() == most_parts_of_a_rack)
      field.reject("{} has more than the limit of {} parts", devices_[device].name, most_parts_of_a_rack);
    if (!home && !own_parts_.emplace(lower(name), device).second)
      field["name"].reject(R"(two parts are called {}; give each its own "name")", quote(name));
    field["name"].blame([&] { return signals.add_part(plan->spec); });
    if (!home) devices_[device].depends_on(field.dump());
    work.parts.push_back({device, home, plan});
  }
}

// A part of the whole plant stands at the first device that it names.
std::size_t Plant::home_for(const PartPlan& plan) const {
  for (const Connection& connection : plan.connections) {
    const std::string name = connection.name().text();
    if (name.find('/') != std::string::npos) return connection.name().blame([&] { return device_of(name, {}); });
  }
  return 0;
}

void Plant::connect(const Unwired& part, Work& work) {
  const std::string& name = part.plan->spec->name;
  for (const Connection& connection : part.plan->connections) {
    const json::Field field = connection.name();
    const FoundSignal own = find_signal(name + '.' + connection.own, part.device);
    const auto driver = [&] { return formatted("the part {} at {}", quote(name), connection.name().place()); };
    if (connection.kind == Connection::Kind::handover) {
      add_wire(hand_over(own, field, part.home), field, driver, work);
      continue;
    }
    const FoundSignal other = field.blame([&, text = field.text()] { return find_signal(text, part.home); });
    add_wire(wire_for(connection, own, other), field, driver, work);
    if (wires_.back().to == other.ref)
      check_has_no_generator(other.ref, field, [&] { return "the part " + quote(name); });
  }
}

void Plant::check_has_no_generator(stimulus::SignalRef signal, const json::Field& field, const Driver& driver) const {
  const PlannedDevice& planned = devices_[signal.device];
  for (const stimulus::Assignment& each : planned.signals) {
    if (each.signal == signal.signal && std::holds_alternative<stimulus::Generator>(each.source))
      field.reject(R"({} is driven both by its generator in "signals" and by {})",
                   printable(planned.all_signals->signal_info(signal.signal).label()), driver());
  }
}

stimulus::WireSpec Plant::hand_over(const FoundSignal& passed, const json::Field& to, std::optional<std::size_t> home) {
  const std::string name = to.text();
  return to.blame([&] {
    const std::size_t device = device_of(name, home);
    machine::AllSignals& signals = *devices_[device].all_signals;
    const std::size_t next = signals.part_named(local_name(name));
    const machine::PartSpec& spec = signals.part(next);
    if (spec.kind != "conveyor") fail("{} is a {}, and items pass only to a conveyor", quote(name), spec.kind);
    const auto is_inlet = [](const machine::OwnSignal& each) { return each.name.starts_with("inlet"); };
    const auto inlets = static_cast<std::size_t>(std::ranges::count_if(spec.signals, is_inlet));
    if (inlets == most_parts_of_a_rack) fail("{} is fed by more than the limit of {} conveyors", quote(name), inlets);
    const SignalId inlet = signals.add_signal(next, machine::conveyor_inlet(formatted("inlet{}", inlets + 1)));
    devices_[device].depends_on(devices_[passed.ref.device].name + passed.info.name + name);
    stimulus::WireSpec wire = bare_wire(passed, {{device, inlet}, signals.signal_info(inlet)});
    wire.from_range = wire.to_range = {0, 0x1p49, Unit::number};  // With a power of two, counts pass exactly.
    return wire;
  });
}

void Plant::add_wires(const json::Field& owner, std::optional<std::size_t> home, Work& work) {
  std::size_t room = home ? most_wires_of_a_rack : most_wires;
  for (const std::string_view key : {"wires", "links"}) {
    const auto list = owner.find(key);
    if (!list) continue;
    for (const json::Field& field : list->items(0, room)) {
      const stimulus::WireSpec wire = read_wire(field, [&](std::string_view name) { return find_signal(name, home); });
      add_wire(wire, field["to"], [field] { return "the wire at " + field.place(); }, work);
      --room;
    }
  }
}

void Plant::add_wire(const stimulus::WireSpec& wire, const json::Field& field, Driver driver, Work& work) {
  if (wires_.size() == most_wires) field.reject("the plant has more than the limit of {} wires", most_wires);
  claim(wire.to, field, std::move(driver), work);
  wires_.push_back(wire);
}

void Plant::claim(stimulus::SignalRef signal, const json::Field& field, Driver driver, Work& work) const {
  if (const auto other = work.driven.find(signal); other != work.driven.end()) {
    field.reject("this input is already driven by {}, so {} cannot drive {} too", other->second(), driver(),
                 printable(devices_[signal.device].all_signals->signal_info(signal.signal).label()));
  }
  work.driven.emplace(signal, std::move(driver));
}

}  // namespace crevisim::plant
