#include "rig/harness/field_wire.hpp"

namespace crevisim::harness {

FieldWire::FieldWire(Harness& from, Harness& to, const stimulus::WireSpec& spec)
    : from_(from),
      to_(to),
      spec_(spec),
      approach_{.shape = stimulus::Shape::approach, .period = spec.lag, .repeats = false},
      timer_(*from.stage().device_time, [this] { deliver_due(); }) {
  from_.wire_gate().connect(*this, WireGate::End::from);
  to_.wire_gate().connect(*this, WireGate::End::to);
  start();
}

FieldWire::~FieldWire() {
  drop_changes();
  from_.wire_gate().disconnect(*this, WireGate::End::from);
  to_.wire_gate().disconnect(*this, WireGate::End::to);
}

void FieldWire::drop_changes() {
  from_.stage().changes_under_way -= under_way_.size();
  under_way_.clear();
  timer_.cancel();
}

void FieldWire::start() {
  drop_changes();
  latest_ = spec_.target_for(from_.read(spec_.from.signal));
  approach_.range = {latest_.value, latest_.value, latest_.unit};
  drive(latest_);
}

void FieldWire::follow() {
  const Level target = spec_.target_for(from_.read(spec_.from.signal));
  if (std::exchange(latest_, target) == target) return;
  if (spec_.delay == 0s) {
    head_for(target);
    return;
  }
  if (from_.stage().changes_under_way >= most_changes_under_way && !under_way_.empty()) {
    under_way_.back().target = target;
    from_.stage().observers.tell(
        &Observer::limit_passed, from_,
        formatted("the wire to {} has lost a change, because the limit of {} changes under way on delayed wires is "
                  "reached; shorten its delay_ms",
                  to_.device().signal_info(spec_.to.signal).label(), most_changes_under_way));
    return;
  }
  ++from_.stage().changes_under_way;
  under_way_.push_back({from_.now() + spec_.delay, target});
  timer_.set_no_later_than(under_way_.front().due);
}

// All that left at one instant arrives before anyone can take that instant for over.
void FieldWire::deliver_due() {
  while (!under_way_.empty() && under_way_.front().due <= from_.now()) {
    const Level target = under_way_.front().target;
    under_way_.pop_front();
    --from_.stage().changes_under_way;
    head_for(target);
  }
  if (!under_way_.empty()) timer_.set(under_way_.front().due);
}

void FieldWire::head_for(Level target) {
  if (spec_.lag == 0s) {
    drive(target);
    return;
  }
  const Level present = approach_.at(to_.now() - approach_started_, Random(0));
  approach_.range = {present.value, target.value, target.unit};
  approach_started_ = to_.now();
  drive(approach_);
}

void FieldWire::drive(const stimulus::Source& source) { to_.wire_gate().drive(spec_.to.signal, source); }

}  // namespace crevisim::harness
