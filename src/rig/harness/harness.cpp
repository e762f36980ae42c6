#include "rig/harness/harness.hpp"

#include "base/core/error.hpp"
#include "rig/fault/doubt.hpp"
#include "rig/harness/bus_port.hpp"
#include "rig/harness/session.hpp"

namespace crevisim::harness {

Harness::Harness(Stage& stage, std::string name, std::shared_ptr<Device> device,
                 std::vector<stimulus::Assignment> file_signals, std::shared_ptr<machine::AllSignals> all_signals)
    : stage_(stage),
      device_(std::move(device)),
      signals_(all_signals ? std::move(all_signals) : std::make_shared<machine::AllSignals>(*device_)),
      number_(stage.devices_seen++),
      timer_(*stage.device_time, [this] { advance(); }),
      injector_(stage.random.fork(name).fork("faults"),
                [this](const fault::Fault& fault, fault::Event event) {
                  if (event == fault::Event::fired) ++statistics_.faults_fired[static_cast<int>(fault.spec.kind)];
                  defects_.note(fault, event);
                  stage_.observers.tell(&Observer::fault_event, *this, fault, event);
                }),
      sources_(*signals_, stage.random.fork(name).fork("signals")),
      name_(std::move(name)),
      file_signals_(std::move(file_signals)) {
  signals_->move_to(*device_);
  device_->attach(*this);
}

Harness::~Harness() = default;

std::size_t Harness::open_connections(Transport transport) const {
  return static_cast<std::size_t>(std::ranges::count_if(sessions_, [&](const Session* session) {
    return session->is_open() && session->client().transport == transport;
  }));
}

std::vector<Client> Harness::connected_clients() const {
  std::vector<Client> clients = bus_ != nullptr ? bus_->connected_clients() : std::vector<Client>();
  for (const Session* const session : sessions_) {
    if (session->is_open() && has_connections(session->client().transport)) clients.push_back(session->client());
  }
  return clients;
}

void Harness::count_connections() { device_->connections_changed(open_connections(Transport::tcp), now()); }

void Harness::connections_changed() {
  if (settling_) return;  // When the device ends all its connections, it is told once, after the last.
  count_connections();
  settle();
}

void Harness::start() {
  signals_->start(now());
  const auto set_from_file = [&](bool variables) {
    for (const auto& [signal, source] : file_signals_) {
      if (signals_->is_variable(signal) == variables) sources_.set(signal, source, now());
    }
  };
  set_from_file(false);
  device_->start(now());
  set_from_file(true);  // Only now, because the start has given them their initial values.
  settle();
}

void Harness::replace(std::shared_ptr<Device> device, std::vector<stimulus::Assignment> file_signals,
                      std::shared_ptr<machine::AllSignals> all_signals) {
  pending_.add({Effect::reset_connections, Effect::lose_replies});
  clear_faults();
  injector_.rewind();
  stage_.observers.tell(&Observer::was_reset, *this);
  ++revision_;
  sources_.start_afresh(*all_signals);
  signals_ = std::move(all_signals);
  device_ = std::move(device);
  file_signals_ = std::move(file_signals);
  signals_->move_to(*device_);
  device_->attach(*this);
}

[[gnu::noinline]] void Harness::refresh_sources(stimulus::Precision precision) {
  // That smooth generators have moved on is no news; passing it on would wake every observer at every look.
  pending_.add(device_->take_effects());
  signals_->set_sampling(true);
  sources_.refresh(now(), precision);
  signals_->set_sampling(false);
  device_->take_effects();
}

Reading Harness::read(SignalId signal) {
  refresh_to(stimulus::Precision::exact);
  return sources_.read(signal, now());
}

Reading Harness::glance(SignalId signal) const {
  const Reading held = sources_.read(signal, now());
  const auto moving = sources_.course(signal, now());
  const bool is_counter = held.quantity && held.quantity->unit == Unit::hertz;
  return moving && !is_counter ? signals_->reading_at(signal, moving->at(now())) : held;
}

std::optional<stimulus::Course> Harness::course(SignalId signal) const {
  const stimulus::Course* const of_a_part = signals_->course(signal);
  return of_a_part != nullptr ? *of_a_part : sources_.course(signal, now());
}

stimulus::Crossing Harness::next_crossing(SignalId signal, const stimulus::SideOf& side_of, bool by_quantity) const {
  const stimulus::Course* const of_a_part = signals_->course(signal);
  if (of_a_part == nullptr) return sources_.next_crossing(signal, side_of, by_quantity, now());
  return crossing_of(*of_a_part, now(), [&](Level level) { return side_of(reading_of_number(level.value)); });
}

void Harness::set(SignalId signal, const stimulus::Source& source) {
  device_->check_controllable("setting a signal");
  drive(signal, source);
}

void Harness::set(std::span<const stimulus::Assignment> assignments) {
  if (!assignments.empty()) device_->check_controllable("setting a signal");
  for (const stimulus::Assignment& each : assignments) {
    has_more_to_set_ = &each != &assignments.back();
    drive(each.signal, each.source);
  }
}

void Harness::drive(SignalId signal, const stimulus::Source& source) {
  sources_.set(signal, source, now());
  signals_->changes().add(signals_->origin_of(signal));
  settle();
}

bool Harness::refresh_exactly() {
  if (!sources_.drifting()) return false;
  refresh_sources(stimulus::Precision::exact);
  return true;
}

// Most scans change only variables that no wire follows, and so can move no deadline.
void Harness::scan_changed_variables(bool touched_the_device) {
  if (settling_ || (touched_the_device && gather_effects()) || outgoing_.any_follow(machine::from_scans)) {
    signals_->changes().add({machine::from_scans});
    return settle();
  }
  stage_.watchers.tell(&Watcher::changed, *this);
  if (sources_.drifting()) timer_.set_no_later_than(device_->next_deadline());
}

void Harness::trace_scan(Footprint& footprint) const {
  footprint.add(static_cast<const Surroundings&>(*this), has_more_to_set_);
  footprint.add(hooks_.keep);
  sources_.trace_drifting(footprint);
}

void Harness::trace_device(Footprint& footprint) const {
  footprint.add(static_cast<const LifeCycle&>(*device_));
  signals_->trace_scan(footprint);
  sources_.trace_refresh(footprint);
}

void Harness::disconnect(Follower& follower) {
  outgoing_.remove(follower);
  std::erase(incoming_, &follower);
}

fault::FaultId Harness::add_fault(fault::Spec spec) {
  if (is_rack_level(spec.kind)) {
    device_->check_controllable("a rack fault");
  } else if (const auto why = fault::unserved(spec.transports(), served_, name_)) {
    fail(Error::Kind::conflict, "this fault acts on {}", *why);
  }
  if (!spec.warning.empty()) notice(Severity::warning, formatted("the fault {}: {}", spec.json, spec.warning));
  const fault::FaultId id = injector_.add(std::move(spec), now()).id;
  faults_changed();
  return id;
}

void Harness::remove_fault(fault::FaultId id) {
  injector_.remove(id);
  faults_ended();
}

void Harness::clear_faults(std::string_view name) {
  injector_.clear(name);
  faults_ended();
}

void Harness::faults_ended() {
  // A merge that has only run out of count still has its last replies to gather.
  const bool merges = std::ranges::any_of(
      faults(), [&](const fault::Fault& fault) { return fault.spec.kind == fault::Kind::merge && fault.ends > now(); });
  for (Session* const session : sessions_) {
    if (!merges) session->stop_merging(*this);
  }
  faults_changed();
}

void Harness::faults_changed() {
  refresh_to(stimulus::Precision::exact);
  defects_.pass_on(injector_, *device_, sources_.troubles(), *signals_, now());
  settle();
}

void Harness::act(Action action) {
  device_->check_controllable("an action");
  switch (action) {
    case Action::power_cycle: device_->power_cycle(now()); break;
    case Action::factory_reset: device_->factory_reset(now()); break;
    case Action::reset:
      injector_.clear();
      injector_.rewind();
      defects_ = {};  // All that they were on starts afresh.
      sources_.start_afresh(*signals_);
      device_->forget(now());
      if (bus_ != nullptr) bus_->forget();
      // Nobody may see the inputs between the two, when no wire has reached them yet.
      settling_ = true;
      start();
      for (Follower* const follower : incoming_) follower->start();
      settling_ = false;
      settle();
      stage_.observers.tell(&Observer::was_reset, *this);
      break;
  }
  settle();
}

Description Harness::describe() {
  refresh();
  return device_->describe(now());
}

void Harness::ask_directly(const Query& query, Answer& answer) {
  refresh();
  device_->answer(query, now(), answer);
  settle();
}

void Harness::notice(Severity severity, std::string_view text) {
  stage_.observers.tell(&Observer::notice, *this, severity, text);
}

void Harness::announce(Severity severity, std::string_view text) {
  stage_.observers.tell(&Observer::announcement, *this, severity, text);
}

void Harness::written_by_bus(const BusWrite& write) {
  const auto widen = [](modbus::Range& range, modbus::Range more) {
    if (more.count == 0) return;
    const std::uint16_t first = range.count == 0 ? more.first : std::min(range.first, more.first);
    range = {first, low_word(std::max(range.end(), more.end()) - first)};
  };
  BusWrite& all = bus_write_ ? *bus_write_ : bus_write_.emplace();
  widen(all.registers, write.registers);
  widen(all.coils, write.coils);
}

void Harness::advance() {
  signals_->advance(now());
  sources_.advance(now());
  device_->advance(now());
  if (injector_.expire(now())) faults_ended();
  settle();
}

void Harness::react() {
  // If a wire or a closing session has come back here, the cascade sees to it.
  if (!settling_ && gather_effects()) cascade();
}

[[gnu::noinline]] void Harness::cascade() {
  settling_ = true;
  if (stage_.cascade_depth++ == 0) ++stage_.cascades;
  if (stage_.outgrows_the_cache() && outgoing_.any_follow(machine::from_anywhere)) fetch_for_a_change();
  do {
    carry_out(std::exchange(pending_, {}));
  } while (gather_effects());
  --stage_.cascade_depth;
  settling_ = false;
}

void Harness::fetch_for_a_change() {
  if (of_a_change_.start_over_if_due()) {
    signals_->trace_change(of_a_change_);
    outgoing_.trace(of_a_change_);
  }
  of_a_change_.fetch_first_half();
  of_a_change_.fetch_second_half();
}

void Harness::settle() {
  if (settling_) return;
  react();
  timer_.set_no_later_than(std::min(
      {device_->next_deadline(), signals_->next_deadline(), sources_.next_deadline(), injector_.next_deadline()}));
}

bool Harness::gather_effects() {
  pending_.add(device_->take_effects());
  machine::Changes& changes = signals_->changes();
  if (pending_.has(Effect::signals_changed)) changes.add({machine::from_the_device});
  return changes.kinds() != 0 || !pending_.empty();
}

void Harness::carry_out(Effects effects) {
  const machine::Origins changes = signals_->changes().kinds();
  outgoing_.choose(signals_->changes());
  signals_->changes().clear();
  if ((changes & machine::from_a_part) != 0) {
    if (const std::string complaint = signals_->take_complaint(); !complaint.empty())
      stage_.observers.tell(&Observer::limit_passed, *this, complaint);
  }
  if (!effects.empty() && effects != Effects{Effect::signals_changed}) {
    for (Session* const session : sessions_) session->react(*this, effects);
    if (bus_ != nullptr) bus_->react(effects);
    count_connections();
    if (effects.has(Effect::presence_changed) && hooks_.presence_changed) hooks_.presence_changed();
  }
  if (effects.has(Effect::variables_reset)) {
    for (Follower* const follower : incoming_) follower->variables_reset();
  }
  if (changes == 0) return;
  outgoing_.tell_the_chosen();
  if (!has_more_to_set_) stage_.watchers.tell(&Watcher::changed, *this);
}

}  // namespace crevisim::harness
