#include "rig/harness/field_wire.hpp"

namespace crevisim::harness {
namespace {

/// How often a moving source is looked at where nothing exact can be worked out: behind a lag, and for a counter.
constexpr Duration sampling_step = 10ms;
/// A wire that changes so often in no time, or nearly none, is in a loop, and then rests.
constexpr int most_repeats = 16;
constexpr Duration nearly_no_time = 10us;
constexpr Duration time_to_rest = 1ms;
/// A longer chain of devices goes on from a timer at the same instant, so that the stack stays shallow.
constexpr std::size_t deepest_cascade = 64;

}  // namespace

FieldWire::FieldWire(Harness& from, Harness& to, const stimulus::WireSpec& spec)
    : from_(from),
      to_(to),
      spec_(spec),
      approach_{{.shape = stimulus::Shape::approach, .period = spec.lag, .repeats = false}},
      delivery_(*from.stage().device_time, [this] { deliver_due(); }),
      look_(*from.stage().device_time, [this] {
        if (spec_.threshold || spec_.switches) {
          quick_looks_ = now() - std::exchange(last_look_, now()) < nearly_no_time ? quick_looks_ + 1 : 0;
          if (quick_looks_ >= most_repeats) rest();
          course_.reset();
        }
        follow();
      }) {
  from_.wire_gate().connect_from(*this, from_.signals().sources_of(spec_.from.signal));
  to_.wire_gate().connect_to(*this);
  start();
}

FieldWire::~FieldWire() {
  drop_changes();
  from_.wire_gate().disconnect(*this);
  to_.wire_gate().disconnect(*this);
}

void FieldWire::drop_changes() {
  from_.stage().changes_under_way -= under_way_.size();
  under_way_.clear();
  delivery_.cancel();
}

void FieldWire::start() {
  drop_changes();
  is_on_ = false;
  course_.reset();
  rests_until_ = {};
  const Level target = take_reading();
  latest_ = target;
  approach_.generator.range = {target.value, target.value, target.unit};
  drive(target);
  follow();
}

Level FieldWire::take_reading() {
  const Reading reading = from_.read(spec_.from.signal);
  if (spec_.threshold) is_on_ = spec_.side_of(reading, is_on_, {}) == stimulus::Side::inside;
  return spec_.target_for(reading, is_on_);
}

void FieldWire::follow() {
  if (now() < rests_until_) return look_.set(rests_until_);
  if (from_.stage().cascade_depth > deepest_cascade) return look_.set(now());
  const Level target = take_reading();
  const std::optional<stimulus::Course> course = from_.drifting() ? from_.course(spec_.from.signal) : std::nullopt;
  const bool course_is_new = course != course_;
  if (course_is_new) course_ = course;
  if (spec_.threshold || spec_.switches) {
    follow_switching(target, course_is_new);
  } else if (course && spec_.lag == 0s && !spec_.counts) {
    if (course_is_new) follow_course(*course);
    return;
  } else if (course || (spec_.has_hidden_course && from_.drifting())) {
    look_.set_no_later_than(now() + sampling_step - now().time_since_epoch() % sampling_step);
  }
  if (std::exchange(latest_, target) != target) send(target);
}

void FieldWire::follow_switching(Level target, bool course_is_new) {
  if (!course_is_new && !spec_.has_hidden_course && latest_ == target) return;
  const auto side_of = [&](const Reading& reading) { return spec_.side_of(reading, is_on_, target); };
  const bool moves = course_ || (spec_.has_hidden_course && from_.drifting());
  look_.set(moves ? from_.next_crossing(spec_.from.signal, side_of, spec_.from_range.unit != Unit::raw).time : never);
}

void FieldWire::follow_course(stimulus::Course course) {
  stimulus::Generator& wave = course.generator;
  if (wave.range.unit != spec_.from_range.unit) {
    const SignalInfo source = from_.signals().signal_info(spec_.from.signal);
    const LevelRange quantities = source.range.value_or(source.raw);
    const auto [own, wanted] =
        wave.range.unit == Unit::raw ? std::pair(source.raw, quantities) : std::pair(quantities, source.raw);
    for (double* const value : {&wave.range.low, &wave.range.high, &wave.floor, &wave.ceiling})
      *value = wanted.at(own.fraction_of(*value)).value;
  }
  wave.head_start = now() - course.started;
  latest_.reset();
  send(spec_.target_for(wave));
}

void FieldWire::rest() {
  rests_until_ = now() + time_to_rest;
  look_.set(rests_until_);
  if (std::exchange(has_warned_, true)) return;
  from_.notice(Severity::warning,
               formatted("the wire to {} is in a loop that never settles, and is slowed to a step each {}; give it a "
                         "delay or a hysteresis",
                         to_.signals().signal_info(spec_.to.signal).label(), crevisim::to_string(time_to_rest)));
}

void FieldWire::send(const stimulus::Source& target) {
  Stage& stage = from_.stage();
  if (spec_.delay == 0s) {
    if (stage.cascade_depth > 0) {
      in_one_cascade_ = std::exchange(last_cascade_, stage.cascades) == stage.cascades ? in_one_cascade_ + 1 : 0;
      if (in_one_cascade_ >= most_repeats) rest();
    }
    return head_for(target);
  }
  if (stage.changes_under_way >= most_changes_under_way && !under_way_.empty()) {
    under_way_.back().target = target;
    stage.observers.tell(
        &Observer::limit_passed, from_,
        formatted("the wire to {} has lost a change, because the limit of {} changes under way on delayed wires is "
                  "reached; shorten its delay_ms",
                  to_.signals().signal_info(spec_.to.signal).label(), most_changes_under_way));
    return;
  }
  ++stage.changes_under_way;
  under_way_.push_back({now() + spec_.delay, target});
  delivery_.set_no_later_than(under_way_.front().due);
}

// All that left at one instant arrives before anyone can take that instant for over.
void FieldWire::deliver_due() {
  while (!under_way_.empty() && under_way_.front().due <= now()) {
    const stimulus::Source target = std::move(under_way_.front().target);
    under_way_.pop_front();
    --from_.stage().changes_under_way;
    head_for(target);
  }
  if (!under_way_.empty()) delivery_.set(under_way_.front().due);
}

void FieldWire::head_for(const stimulus::Source& target) {
  if (spec_.lag == 0s) return drive(target);
  const Level level = std::get<Level>(target);
  approach_.generator.range = {approach_.at(now()).value, level.value, level.unit};
  approach_.started = now();
  drive(approach_.generator);
}

void FieldWire::drive(const stimulus::Source& source) { to_.wire_gate().drive(spec_.to.signal, source); }

}  // namespace crevisim::harness
