#include "buses/ethercat/slave.hpp"

#include "buses/ethercat/datagram.hpp"
#include "buses/ethercat/sii.hpp"

namespace crevisim::ethercat {
namespace {

using station::FieldbusState;

// In AL control and AL status
constexpr unsigned state_bits = 0x0F;
constexpr unsigned error_flag = 0x10;
constexpr unsigned id_flag = 0x20;

constexpr std::size_t most_datagrams_named = 4;

}  // namespace

Slave::Slave(station::Station station, BusOutlet& outlet) : station_(station), outlet_(outlet), dictionary_(station) {
  Slave::restart();
}

void Slave::restart() {
  dictionary_ = Dictionary(station_);
  // What a master has written to the EEPROM, such as an alias, lasts for as long as the rack is the same.
  const Bytes sii = sii_of(dictionary_.layout());
  const bool same_rack = std::exchange(factory_sii_, sii) == sii;
  controller_.power_on(same_rack ? Bytes(controller_.sii().begin(), controller_.sii().end()) : sii);
  state_ = State::init;
  error_ = StatusCode::none;
  shows_id_ = false;
  enter(State::init, {});
  // Its neighbours see their links go, however short the restart is.
  show_cables(false);
  show_cables(station_.firmware().phase() != adapter::Phase::off);
}

void Slave::join(Slave& next) {
  next_ = &next;
  next.previous_ = this;
  controller_.set_cable(Controller::Port::onwards, next.station_.firmware().presence().on_network);
}

void Slave::show_cables(bool alive) {
  using Port = Controller::Port;
  const auto plugged_in = [](const Slave& slave) {
    return slave.station_.firmware().position(adapter::Switch::cable) != 0;
  };
  const bool fed = previous_ == nullptr || previous_->station_.firmware().phase() != adapter::Phase::off;
  controller_.set_cable(Port::towards_master, fed && plugged_in(*this));
  if (previous_ != nullptr)
    previous_->controller_.set_cable(Port::onwards, alive && station_.firmware().presence().on_network);
  if (next_ != nullptr) next_->controller_.set_cable(Port::towards_master, alive && plugged_in(*next_));
}

void Slave::forget() {
  factory_sii_.clear();
  restart();
}

BusOutcome Slave::receive(const BusRoute& route, ByteView message, Time now) {
  Bytes frame(message.begin(), message.end());
  auto datagrams = datagrams_in(frame);
  if (!datagrams) {
    controller_.count_bad_frame();
    return {BusOutcome::Kind::malformed, "a frame", "a datagram runs past its end"};
  }
  station_.wake(now);
  if (state_ >= State::safe_op && !dictionary_.layout().inputs.empty())
    controller_.put_inputs(station_.image(Direction::in));

  std::vector<std::string> names;
  std::vector<std::string> counts;
  unsigned total = 0;
  for (Datagram& datagram : *datagrams) {
    if (names.size() < most_datagrams_named) names.push_back(datagram.describe());
    const unsigned added = datagram.carry_out(controller_, now);
    if (counts.size() < names.size()) counts.push_back(formatted("+{}", added));
    total += added;
  }
  if (datagrams->size() > names.size()) names.push_back(formatted("{} more", datagrams->size() - names.size()));
  outcome_ = {total > 0 ? BusOutcome::Kind::taken : BusOutcome::Kind::ignored,
              names.empty() ? "a frame without datagrams" : joined(names, ", "),
              total > 0 ? "WKC " + joined(counts, ", ") : "passed on"};
  run_firmware(now);
  mark_as_processed(frame);
  outlet_.send(route, frame);
  return std::exchange(outcome_, {});
}

void Slave::note(BusOutcome::Kind kind, std::string_view text) {
  if (kind == BusOutcome::Kind::refused) outcome_.kind = kind;
  outcome_.answer += formatted("; {}", text);
}

void Slave::run_firmware(Time now) {
  using Event = Controller::Event;
  const EnumSet<Event> events = controller_.take_events();
  // A request may be on its way down with the sync managers switched off in the same frame.
  if (events.has(Event::state_requested)) take_state_request(now);
  if (events.has(Event::sync_manager_changed)) {
    if (const auto objection = object_to_setup(state_, controller_, dictionary_.layout()))
      fall_unasked(*objection, now);
  }
  if (events.has(Event::outputs_written)) take_outputs(now);
  watch_the_watchdog();
  if (state_ == State::init) return;
  if (const auto outcome = mailbox_.serve(controller_, dictionary_, now)) note(outcome->kind, outcome->answer);
  if (dictionary_.take_written_outputs() && state_ == State::op) station_.write_outputs(0, dictionary_.outputs(), now);
}

void Slave::watch_the_watchdog() {
  const SyncManager outputs = controller_.sync_manager(Channel::outputs);
  const bool unprotected = state_ == State::op && !dictionary_.layout().outputs.empty() &&
                           (!outputs.feeds_watchdog() || controller_.watchdog_time() == 0s);
  if (std::exchange(unprotected_, unprotected) || !unprotected) return;
  outlet_.notice(Severity::warning,
                 formatted("EtherCAT is in Op with the watchdog off, so the outputs stay on if the master stops; {}",
                           outputs.feeds_watchdog()
                               ? "give register 0x0420 a time other than 0"
                               : formatted("give sync manager 2 the control byte 0x{:02X}", outputs.control | 0x40)));
}

void Slave::take_state_request(Time now) {
  const unsigned control = controller_.al_control();
  const auto wanted = static_cast<State>(control & state_bits);
  shows_id_ = (control & id_flag) != 0;
  if ((control & error_flag) != 0 || wanted == State::init) error_ = StatusCode::none;
  if (error_ != StatusCode::none && wanted > state_) {
    show_state();
    return note(BusOutcome::Kind::refused, "the error must be acknowledged first");
  }
  std::optional<Objection> objection = object_to_step(state_, wanted);
  if (!objection) objection = object_to_setup(wanted, controller_, dictionary_.layout());
  if (!objection) objection = object_to_rack(wanted);
  if (objection) {
    fall(*objection, now);
    note(BusOutcome::Kind::refused, formatted("{} refused with 0x{:04X}: {}", to_string(wanted),
                                              static_cast<int>(objection->code), objection->why));
  } else if (wanted == State::op && !outputs_valid_ && !dictionary_.layout().outputs.empty()) {
    op_refused_ = std::min(op_refused_, now + longest_wait_for_outputs);
    show_state();
    note(BusOutcome::Kind::taken, "Op waits for outputs");
  } else {
    enter(wanted, now);
    note(BusOutcome::Kind::taken, "now in " + to_string(wanted));
  }
}

void Slave::take_outputs(Time now) {
  if (state_ < State::safe_op || controller_.outputs().size() != dictionary_.outputs().size()) return;
  std::ranges::copy(controller_.outputs(), dictionary_.outputs().begin());
  outputs_valid_ = true;
  if (state_ == State::op || op_refused_ != never) enter(State::op, now);
}

std::optional<Objection> Slave::object_to_rack(State state) const {
  if (station_.firmware().has_failed())
    return Objection{StatusCode::unspecified, State::init, "the adapter has a firmware fault"};
  if (state < State::safe_op || !station_.internal_bus_failed()) return std::nullopt;
  return Objection{StatusCode::no_valid_inputs, State::pre_op,
                   formatted("the internal bus has stopped with status 0x{:02X}", station_.firmware().bus().status())};
}

void Slave::enter(State state, Time now) {
  const State before = std::exchange(state_, state);
  if (before == State::op && state != State::op) station_.apply_fault_actions(now);
  if (state == State::op) station_.write_outputs(0, dictionary_.outputs(), now);
  if (before != state) station_.keep_outputs_safe(state == State::safe_op, now);
  if (state < State::safe_op) outputs_valid_ = false;
  if (state == State::init) {
    mailbox_ = {};
    reported_fault_ = 0;
  }
  op_refused_ = never;
  show_state();
}

void Slave::fall(const Objection& objection, Time now) {
  error_ = objection.code;
  outputs_valid_ = false;
  enter(std::min(state_, objection.highest), now);
}

void Slave::fall_unasked(const Objection& objection, Time now) {
  fall(objection, now);
  outlet_.notice(Severity::warning, formatted("EtherCAT is in {} with error 0x{:04X}: {}", to_string(state_),
                                              static_cast<int>(objection.code), objection.why));
}

void Slave::show_state() {
  const bool failed = error_ != StatusCode::none;
  const bool shows_id = shows_id_ && !failed;
  controller_.set_al_status(
      low_word(static_cast<unsigned>(state_) | (failed ? error_flag : 0) | (shows_id ? id_flag : 0)),
      shows_id ? station_.firmware().position(adapter::Switch::dip) : static_cast<std::uint16_t>(error_));
  controller_.lock(Channel::requests, state_ == State::init);
  controller_.lock(Channel::replies, state_ == State::init);
  // Refused outputs lower the working counter, which is how a master notices that the slave has left Op.
  controller_.lock(Channel::outputs, state_ < State::safe_op || failed);
  controller_.lock(Channel::inputs, state_ < State::safe_op);

  std::optional<FieldbusState> error;
  if (failed) error = FieldbusState::minor_error;
  if (error_ == StatusCode::watchdog) error = FieldbusState::timeout;
  if (error_ == StatusCode::unspecified || error_ == StatusCode::no_valid_inputs) error = FieldbusState::major_error;
  const bool exchanges = state_ >= State::safe_op;
  const FieldbusState below = state_ == State::init ? FieldbusState::idle : FieldbusState::waiting;
  const FieldbusState above = state_ == State::op ? FieldbusState::running : FieldbusState::safe;
  station_.report(exchanges ? above : below, error);
}

void Slave::device_changed(Time now) {
  show_cables(station_.firmware().phase() != adapter::Phase::off);
  station_.keep_outputs_safe(state_ == State::safe_op, now);
  if (const auto objection = object_to_rack(state_); objection && objection->code != error_)
    fall_unasked(*objection, now);
  if (state_ == State::op && dictionary_.master_fault_action() && !station_.firmware().presence().on_network)
    fall_unasked({StatusCode::watchdog, State::safe_op, "the link is down"}, now);
  const std::uint8_t fault = station_.internal_bus_failed() ? station_.firmware().bus().status() : 0;
  if (state_ != State::init && std::exchange(reported_fault_, fault) != fault) mailbox_.raise_emergency(fault);
}

void Slave::advance(Time now) {
  if (op_refused_ <= now)
    fall_unasked({StatusCode::no_valid_outputs, State::safe_op, "Op was asked for, but no outputs came"}, now);
  if (!controller_.expire_watchdog(now)) return;
  outputs_valid_ = false;
  if (state_ != State::op) return;
  fall_unasked({StatusCode::watchdog, State::safe_op,
                formatted("no outputs came for {}, so they take their fault actions",
                          crevisim::to_string(controller_.watchdog_time()))},
               now);
}

}  // namespace crevisim::ethercat
