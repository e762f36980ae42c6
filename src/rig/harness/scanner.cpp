#include "rig/harness/scanner.hpp"

#include <cmath>

#include "base/core/format.hpp"

namespace crevisim::harness {
namespace {

/// A program may change what is retained in every scan, and a disk cannot follow that.
constexpr Duration time_between_stores = 1s;
constexpr std::size_t steps_like_a_timer = 200;
constexpr double largest_quantity = 1e9;

}  // namespace

Scanner::Scanner(const machine::ScanSpec& spec, const std::function<Harness&(std::size_t)>& device, std::uint32_t turn)
    : home_(device(spec.device)),
      runtime_(spec.runtime),
      is_logic_(spec.is_logic),
      timer_(
          *home_.stage().device_time, [this] { scan(); }, turn),
      devices_{&home_},
      keeper_(*home_.stage().line_time, [this] {
        last_kept_ = home_.stage().line_time->now();
        runtime_->keep();
      }) {
  for (std::size_t index = 0; index < spec.ports.size(); ++index)
    add_port(device(spec.ports[index].device), spec.ports[index].signal, runtime_->program().ports[index]);
  // A logic may read the variables of a controller's program, but not the other way round.
  const machine::Origins origins = is_logic_ ? machine::from_anywhere : machine::from_anywhere & ~machine::from_scans;
  for (Harness* const each : devices_) each->wire_gate().connect_from(*this, {origins});
  home_.wire_gate().connect_to(*this);
  plan();
}

Scanner::~Scanner() {
  runtime_->keep();
  for (Harness* const each : devices_) each->wire_gate().disconnect(*this);
}

void Scanner::add_port(Harness& device, SignalId signal, const plc::Port& variable) {
  const SignalInfo info = device.signals().signal_info(signal);
  Port port{&device, signal, &variable, info.meaning.scale, info.raw, !info.part.empty() && info.unit == Unit::number};
  const Unit unit = port.scale ? port.scale->over.unit : info.range ? info.range->unit : Unit::raw;
  if (unit != Unit::raw && unit != Unit::number) port.limits = {-largest_quantity, largest_quantity, unit};
  ports_.push_back(port);
  if (std::ranges::find(devices_, &device) == devices_.end()) devices_.push_back(&device);
}

std::string Scanner::failure() const {
  if (runtime_->failure().empty()) return "";
  return formatted("the {} has stopped at {}", is_logic_ ? "machine's logic" : "program", runtime_->failure());
}

void Scanner::start() {
  for (Port& port : ports_) port.level.reset();
}

void Scanner::follow() {
  runtime_->wake(home_.now(), timer_.has_had_its_turn());
  plan();
  plan_to_keep();
}

void Scanner::plan_to_keep() {
  if (!is_logic_ && home_.hooks().keep)
    keeper_.set_no_later_than(std::max(home_.stage().line_time->now(), last_kept_ + time_between_stores));
}

void Scanner::plan() {
  if (is_scanning_) return;
  // A command that starts the program finds the first scan done, even while the clock stands still.
  if (runtime_->next_scan() <= home_.now() && timer_.has_had_its_turn()) return scan();
  timer_.set_no_later_than(runtime_->next_scan());
}

void Scanner::scan() {
  const Time now = home_.now();
  if (runtime_->next_scan() > now) return timer_.set(runtime_->next_scan());
  is_scanning_ = true;
  const bool has_sampled = home_.wire_gate().refresh_exactly();
  if (has_sampled) runtime_->doubt_inputs();
  for (Port& port : ports_) latch(port);
  const plc::ScanResult result = runtime_->scan(now);
  home_.stage().device_time->prepare_further();
  // Inputs that move without an event keep it awake, and a variable in %I moves with them.
  const bool drifts = !result.changed && std::ranges::any_of(devices_, &Harness::drifting);
  if (drifts) runtime_->stay_awake(now);
  home_.stage().device_time->charge(static_cast<std::size_t>(result.steps) / steps_like_a_timer);
  for (Port& port : ports_) drive(port);
  if (!runtime_->failure().empty()) {
    is_failure_accepted_ = false;
    home_.stage().has_a_program_failed = true;
    home_.stage().observers.tell(&Observer::announcement, home_, Severity::error, failure());
    home_.stage().observers.tell(&Observer::program_failed, *this);
  }
  if (result.changed || (drifts && !is_logic_)) {
    home_.wire_gate().scan_changed_variables(has_sampled || runtime_->touched_the_host());
    plan_to_keep();
  }
  is_scanning_ = false;
  if (home_.stage().outgrows_the_cache() && footprint_.start_over_if_due()) trace();
  footprint_.needs_second_half(runtime_->touched_the_host());
  timer_.set(runtime_->next_scan());
}

void Scanner::trace() {
  home_.wire_gate().trace_scan(footprint_);
  runtime_->trace_scan(footprint_);
  home_.wire_gate().trace_device(footprint_);
  timer_.set_footprint(footprint_);
}

// A variable that the logic writes keeps its own value, so that neither a channel's steps nor a fault reach it.
void Scanner::latch(Port& port) {
  const plc::Leaf& leaf = port.variable->leaf;
  std::optional<double> number;
  if (port.variable->written && !port.moves_by_itself) {
    const Level level = port.device->sources().troubles().truth(port.signal);
    const bool is_news = std::exchange(port.level, level) != level;
    if (is_news && (level.unit == port.limits.unit || leaf.kind == plc::Kind::boolean)) number = level.value;
    if (!is_news) {
      port.before_scan = runtime_->get(leaf);
      return;
    }
  }
  if (!number) {
    const Reading reading = port.device->read(port.signal);
    const bool is_quantity = port.limits.unit != Unit::raw && reading.quantity;
    number = is_quantity ? reading.quantity->value : static_cast<double>(reading.raw);
  }
  runtime_->put_number(leaf, port.scale ? port.scale->number_at(*number) : *number, home_.now());
  port.before_scan = runtime_->get(leaf);
}

void Scanner::drive(Port& port) {
  const plc::Leaf& leaf = port.variable->leaf;
  if (!port.variable->written || runtime_->get(leaf) == port.before_scan || !runtime_->failure().empty()) return;
  const double number = runtime_->number_in(leaf);
  if (std::isnan(number))
    return runtime_->fail(*port.variable->written, formatted("{} has become NaN", printable(port.variable->name)));
  const double level = port.scale ? port.scale->level_at(number).value : number;
  port.device->wire_gate().drive(port.signal,
                                 Level{std::clamp(level, port.limits.low, port.limits.high), port.limits.unit});
  port.level = port.device->sources().troubles().truth(port.signal);
}

}  // namespace crevisim::harness
