#include "rig/harness/defects.hpp"

namespace crevisim::harness {
namespace {

stimulus::Disturbance disturbance_of(const fault::Fault& fault, Time now) {
  using Kind = stimulus::Disturbance::Kind;
  const fault::Spec& spec = fault.spec;
  const auto of_kind = [&](Kind kind) {
    return stimulus::Disturbance{kind, fault.id, spec.value, spec.time, spec.amount, now};
  };
  switch (spec.kind) {
    case fault::Kind::bounce: return of_kind(Kind::bounce);
    case fault::Kind::noise: return of_kind(Kind::noise);
    case fault::Kind::drift: return of_kind(Kind::drift);
    default: return of_kind(Kind::stuck);
  }
}

std::vector<HardwareFault> hardware_faults(std::span<const fault::Fault> faults) {
  std::vector<HardwareFault> hardware;
  for (const fault::Fault& fault : faults) {
    if (fault.active && is_hardware(fault.spec.kind)) hardware.emplace_back(fault.spec.hardware).id = fault.id;
  }
  return hardware;
}

machine::PartFaults faults_of_part(std::span<const fault::Fault> faults, std::size_t part) {
  machine::PartFaults own;
  for (const fault::Fault& fault : faults) {
    if (!fault.active || fault.spec.part != part) continue;
    if (fault.spec.kind == fault::Kind::jam) own.jammed = true;
    if (fault.spec.kind == fault::Kind::leak) own.leak_per_s += fault.spec.value.value;
  }
  return own;
}

}  // namespace

void Defects::note(const fault::Fault& fault, fault::Event event) {
  const fault::Spec& spec = fault.spec;
  if (event == fault::Event::fired) return;
  of_hardware_ = of_hardware_ || is_hardware(spec.kind);
  if (is_of_a_part(spec.kind)) of_parts_.insert(spec.part);
  if (!is_of_a_signal(spec.kind)) return;
  if (event == fault::Event::added) {
    added_to_signals_.push_back(fault.id);
  } else {
    gone_from_signals_.emplace_back(spec.signal, fault.id);
  }
}

void Defects::pass_on(const fault::Injector& faults, Breakable& device, stimulus::Troubles& troubles,
                      machine::AllSignals& signals, Time now) {
  const Defects noted = std::exchange(*this, {});
  if (noted.of_hardware_) {
    device.set_faults(hardware_faults(faults.faults()), now);
    signals.changes().add({machine::from_the_device});
  }
  for (const fault::FaultId id : noted.added_to_signals_) {
    const fault::Fault& fault = faults.find(id);
    troubles.add(fault.spec.signal, disturbance_of(fault, now), now);
    signals.changes().add(signals.origin_of(fault.spec.signal));
  }
  for (const auto& [signal, id] : noted.gone_from_signals_) {
    troubles.remove(signal, id);
    signals.changes().add(signals.origin_of(signal));
  }
  troubles.show_changes(now);
  for (const std::size_t part : noted.of_parts_) signals.set_faults(part, faults_of_part(faults.faults(), part), now);
}

}  // namespace crevisim::harness
