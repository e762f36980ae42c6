// The slave's life and its link layer. Its services are in slave_services.cpp.
#include "buses/profibus/slave.hpp"

#include "base/core/format.hpp"

namespace crevisim::profibus {

Slave::Slave(station::Station station, BusOutlet& outlet) : station_(station), outlet_(outlet), records_(station) {
  check_rack_fits(station.rack());
  Slave::restart();
}

void Slave::restart() {
  sequence_.reset();
  lock_.reset();
  watchdog_deadline_ = never;
  address_ = address_from_dip(station_.firmware().position(adapter::Switch::dip));
  response_delay_ = least_response_delay;
  faults_ = 0;
  form_ = station_.settings().identifiers;
  timed_out_ = false;
  show_state();
}

void Slave::forget() {
  records_ = Records(station_);
  restart();
}

BusOutcome Slave::receive(const BusRoute& route, ByteView message, Time now) {
  const std::optional<Request> request = parse_request(message);
  if (!request) return {BusOutcome::Kind::malformed, counted(message.size(), "byte"), "noise or a damaged telegram"};
  const auto ignored = [&](std::string why) {
    return BusOutcome{BusOutcome::Kind::ignored, formatted("a telegram to {}", request->destination), std::move(why)};
  };
  if (address_ > last_address) return ignored("the DIP switch gives no valid address");
  if (station_.firmware().has_failed()) return ignored("the adapter has a firmware fault");
  const bool unanswered = request->function == Function::send_low || request->function == Function::send_high;
  if (request->destination != address_ && (request->destination != broadcast_address || !unanswered))
    return ignored(formatted("this is station {}", address_));

  station_.wake(now);
  Answer answer = unanswered ? Answer{.outcome = global_control(*request, now)} : serve(*request, now);
  if (locked_by(*request) && request->destination == address_) {
    const Duration watchdog = lock_->parameters.watchdog;
    watchdog_deadline_ = watchdog == 0s ? never : now + watchdog;
  }
  show_state();
  if (!answer.reply.empty()) outlet_.send(route, answer.reply);
  answer.outcome.asked += formatted(" from master {}", request->source);
  return answer.outcome;
}

Slave::Answer Slave::serve(const Request& request, Time now) {
  if (request.function == Function::status)
    return {reply_to(request, Status::ok), {.asked = "FDL status", .answer = "ok"}};
  if (request.function != Function::exchange_low && request.function != Function::exchange_high)
    return not_active(request, formatted("FDL function {}", static_cast<int>(request.function)), "it has no such one");
  if (request.count_valid && sequence_ && sequence_->master == request.source &&
      sequence_->count_bit == request.count_bit) {
    return {sequence_->reply, {.asked = "a retry", .answer = "the last reply again"}};
  }
  Answer answer = request.destination_sap ? serve_access_point(request, now) : exchange(request, now);
  if (request.count_valid || request.count_bit) sequence_ = {request.source, request.count_bit, answer.reply};
  return answer;
}

Slave::Answer Slave::with_data(const Request& request, std::string asked, ByteView data) {
  if (data.empty()) return acknowledged(std::move(asked), "no data");
  return {reply_to(request, Status::data, data), {.asked = std::move(asked), .answer = hex(data)}};
}

Slave::Answer Slave::acknowledged(std::string asked, std::string answer, BusOutcome::Kind kind) {
  return {{short_acknowledge}, {kind, std::move(asked), std::move(answer)}};
}

Slave::Answer Slave::not_active(const Request& request, std::string asked, std::string_view why) {
  return {reply_to(request, Status::not_active),
          {BusOutcome::Kind::refused, std::move(asked), formatted("service not active: {}", why)}};
}

void Slave::release(Time now) {
  if (lock_ && lock_->exchange) lock_->exchange->make_safe(now);
  lock_.reset();
  watchdog_deadline_ = never;
}

void Slave::show_state() {
  using station::FieldbusState;
  if (address_ > last_address) return station_.report(FieldbusState::idle, FieldbusState::major_error);
  if (!lock_) return station_.report(timed_out_ ? FieldbusState::timeout : FieldbusState::waiting);
  station_.report(lock_->exchange && !lock_->exchange->safe() ? FieldbusState::running : FieldbusState::safe);
}

void Slave::device_changed(Time now) {
  if (!station_.firmware().has_failed()) return;
  release(now);
  show_state();
}

void Slave::advance(Time now) {
  if (!lock_ || now < watchdog_deadline_) return;
  outlet_.notice(Severity::warning, formatted("the PROFIBUS master has been silent for {}; outputs {}",
                                              to_string(lock_->parameters.watchdog),
                                              lock_->parameters.holds_outputs ? "hold" : "take their fault actions"));
  release(now);
  sequence_.reset();
  timed_out_ = true;
  show_state();
}

}  // namespace crevisim::profibus
