#include "rig/fault/injector.hpp"

#include "base/core/error.hpp"
#include "base/core/text.hpp"

namespace crevisim::fault {
namespace {

/// Along a request's way, the first fault of a stage to fire shuts out the others of that stage.
constexpr Kinds before_the_device{Kind::drop, Kind::close, Kind::reset};
constexpr Kinds in_the_device{Kind::exception};
constexpr Kinds in_place_of_the_reply{Kind::drop_reply};
/// These add up.
constexpr Kinds on_the_reply{Kind::delay, Kind::corrupt, Kind::truncate, Kind::pad,
                             Kind::split, Kind::merge,   Kind::duplicate};

void record(Fault& fault, Verdict& verdict) {
  const Spec& spec = fault.spec;
  verdict.fired.add(spec.kind);
  switch (spec.kind) {
    case Kind::exception: verdict.exception = spec.code; break;
    case Kind::delay: {
      const auto jitter = fault.random.below(static_cast<std::uint64_t>(spec.jitter.count()) + 1);
      verdict.delay = std::min(verdict.delay + spec.time + Duration(jitter), longest_duration);
      break;
    }
    case Kind::corrupt:
      verdict.corrupted.add(spec.field);
      verdict.noise = fault.random.next();
      break;
    case Kind::truncate: verdict.cut_bytes = std::max(verdict.cut_bytes, spec.amount); break;
    case Kind::pad: verdict.pad_bytes = std::max(verdict.pad_bytes, spec.amount); break;
    case Kind::split:
      verdict.piece_bytes = spec.amount;
      verdict.piece_gap = spec.time;
      break;
    case Kind::merge: verdict.merged_replies = spec.amount; break;
    default: break;
  }
}

}  // namespace

const Fault& Injector::add(Spec spec, Time now) {
  if (faults_.size() == most_faults) {
    const auto ended = std::ranges::find(faults_, false, &Fault::active);
    if (ended == faults_.end()) {
      fail(Error::Kind::conflict, "{} faults are active, which is the limit; clear some first", most_faults);
    }
    remove(ended->id);
  }
  const Time ends = spec.duration ? now + *spec.duration : never;
  next_end_ = std::min(next_end_, ends);
  faults_.push_back({.id = ++last_id_, .spec = std::move(spec), .random = random_.fork(++drawn_), .ends = ends});
  Fault& fault = faults_.back();
  report_(fault, Event::added);
  if (is_rack_level(fault.spec.kind)) fires(fault);
  return fault;
}

const Fault& Injector::find(FaultId id) const {
  const auto fault = std::ranges::lower_bound(faults_, id, {}, &Fault::id);
  if (fault == faults_.end() || fault->id != id)
    fail(Error::Kind::not_found, "there is no fault {}; list the faults to see their ids", id);
  return *fault;
}

void Injector::remove(FaultId id) {
  const auto fault = faults_.begin() + (&find(id) - faults_.data());
  fault->active = false;
  report_(*fault, Event::removed);
  faults_.erase(fault);
}

void Injector::clear(std::string_view name) {
  const auto is_meant = [&](const Fault& fault) { return name.empty() || same_name(fault.spec.name, name); };
  for (Fault& fault : faults_) {
    if (!is_meant(fault)) continue;
    fault.active = false;
    report_(fault, Event::removed);
  }
  std::erase_if(faults_, is_meant);
}

bool Injector::fires(Fault& fault) {
  if (++fault.matched <= fault.spec.skip) return false;
  if (fault.spec.probability < 1 && fault.random.fraction() >= fault.spec.probability) return false;
  ++fault.fired;
  report_(fault, Event::fired);
  if (fault.fired == fault.spec.count) {
    fault.active = false;
    report_(fault, Event::ended);
  }
  return true;
}

Verdict Injector::judge(const Arrival& request, bool merging) {
  Verdict verdict;
  if (faults_.empty()) return verdict;
  const auto run_stage = [&](Kinds stage) {
    for (Fault& fault : faults_) {
      const Kind kind = fault.spec.kind;
      if (!fault.active || !stage.has(kind) || (merging && kind == Kind::merge)) continue;
      if (!fault.spec.match.covers(request) || !fires(fault)) continue;
      record(fault, verdict);
      if (stage != on_the_reply) return true;
    }
    return false;
  };
  if (run_stage(before_the_device)) return verdict;
  run_stage(in_the_device);
  if (!run_stage(in_place_of_the_reply)) run_stage(on_the_reply);
  return verdict;
}

Verdict Injector::judge_bus(Transport bus, Kinds kinds) {
  Verdict verdict;
  for (Fault& fault : faults_) {
    if (!fault.active || !kinds.has(fault.spec.kind) || !fault.spec.match.covers_bus(bus) || !fires(fault)) continue;
    record(fault, verdict);
    if (fault.spec.kind != Kind::delay) break;
  }
  return verdict;
}

bool Injector::refuses_connection(Transport transport) {
  for (Fault& fault : faults_) {
    const Spec& spec = fault.spec;
    if (fault.active && spec.kind == Kind::refuse && spec.match.transports.has(transport) && fires(fault)) return true;
  }
  return false;
}

bool Injector::expire(Time now) {
  if (now < next_end_) return false;
  next_end_ = never;
  for (Fault& fault : faults_) {
    if (fault.ends > now) {
      next_end_ = std::min(next_end_, fault.ends);
    } else if (std::exchange(fault.active, false)) {
      report_(fault, Event::ended);
    }
  }
  return true;
}

}  // namespace crevisim::fault
