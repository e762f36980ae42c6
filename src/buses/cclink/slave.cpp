#include "buses/cclink/slave.hpp"

#include "base/core/error.hpp"
#include "base/core/octets.hpp"
#include "base/core/text.hpp"
#include "buses/cclink/mapping.hpp"

namespace crevisim::cclink {
namespace {

using station::FieldbusState;

/// Three of the rounds in which a master looks for a missing slave.
constexpr Duration error_shown_for = 1500ms;
constexpr Duration leaving_time = 2500ms;

BusOutcome verdict(BusOutcome::Kind kind, std::string answer) { return {kind, "", std::move(answer)}; }

}  // namespace

Slave::Slave(station::Station station, BusOutlet& outlet)
    : station_(station), outlet_(outlet), stations_(occupied_stations(station)), slmp_(station, outlet) {
  station_.report(state_);
}

BusOutcome Slave::receive(const BusRoute& route, ByteView message, Time now) {
  station_.wake(now);
  if (route.local.port == slmp_port) return slmp_.receive(route, message, now);
  const auto request = parse_cyclic_request(message);
  if (!request) return {BusOutcome::Kind::malformed, "cyclic request", "a fixed field, a range or its size is wrong"};
  if (request->master != number_of(route.peer.address))
    return {BusOutcome::Kind::malformed, "cyclic request", "its master id is not its source address"};
  BusOutcome outcome = serve({route, *request, request->seat_of(number_of(route.local.address)), now});
  outcome.asked = formatted("cyclic request {} to group {}", request->sequence, request->group);
  return outcome;
}

BusOutcome Slave::serve(const Visit& visit) {
  if (station_.firmware().has_failed()) return leave(visit);
  failed_ = never;
  const CyclicRequest& request = visit.request;
  if (!master_) return look_up(visit);
  if (request.master != master_->id) {
    const std::string ours = to_string(address_of(master_->id));
    respond(visit, EndCode::master_duplication);
    return complain(
        FieldbusState::major_error, visit.now,
        formatted("master duplication (0xCFE0): the master is {}, not {}", ours, to_string(visit.route.peer.address)));
  }
  if (request.group == master_->group) master_->lists_slave = visit.seat.has_value();
  if (request.parameters != master_->parameters || request.sequence == 0) return look_up(visit);
  if (request.group != master_->group || !visit.seat || visit.seat->first != master_->station ||
      visit.seat->count != stations_)
    return verdict(BusOutcome::Kind::ignored, "it is not for this slave's stations");
  return exchange(visit, *master_);
}

BusOutcome Slave::leave(const Visit& visit) {
  failed_ = std::min(failed_, visit.now);
  lose_master(FieldbusState::waiting, visit.now);
  if (visit.now >= failed_ + leaving_time || !visit.seat || !visit.request.transmits_to(visit.seat->first))
    return verdict(BusOutcome::Kind::ignored, "the adapter has a firmware fault");
  respond(visit, EndCode::slave_error);
  return verdict(BusOutcome::Kind::refused, "slave error (0xCFF0): the adapter has a firmware fault");
}

BusOutcome Slave::look_up(const Visit& visit) {
  const CyclicRequest& request = visit.request;
  if (!visit.seat)
    return verdict(BusOutcome::Kind::ignored,
                   formatted("it does not list {} once", to_string(visit.route.local.address)));
  if (visit.seat->count != stations_) {
    lose_master(FieldbusState::waiting, visit.now);
    respond(visit, EndCode::wrong_station_count);
    return complain(FieldbusState::major_error, visit.now,
                    formatted("wrong station count (0xCFE1): the rack occupies {}, and the master expects {}",
                              counted(stations_, "station"), visit.seat->count));
  }
  if (request.transmits_to(visit.seat->first)) {
    if (master_) return verdict(BusOutcome::Kind::ignored, "the master has started afresh, but already transmits");
    return complain(FieldbusState::minor_error, visit.now,
                    "slave duplication: the master is already exchanging data with a slave of this address");
  }
  error_.reset();
  master_ = {request.master, request.group, visit.seat->first, request.parameters, request.patience};
  return exchange(visit, *master_);
}

BusOutcome Slave::exchange(const Visit& visit, const Master& master) {
  const CyclicRequest& request = visit.request;
  const bool transmits = request.transmits_to(master.station);
  master_lost_ = visit.now + master.patience;
  set_state(transmits ? FieldbusState::running : FieldbusState::safe, visit.now);
  if (transmits && request.master_runs) {
    const auto own = [&](ByteView all, std::size_t each) {
      return all.subspan(master.station * each, stations_ * each);
    };
    scatter_outputs(station_, own(request.rww, word_bytes_of_a_station), own(request.ry, bit_bytes_of_a_station),
                    visit.now);
  } else if (transmits) {
    stop_outputs(visit.now);
  }
  respond(visit, EndCode::good, transmits);
  if (!transmits) return verdict(BusOutcome::Kind::taken, "ok, no data yet");
  return verdict(BusOutcome::Kind::taken, request.master_runs ? "ok" : "ok, master stopped");
}

void Slave::respond(const Visit& visit, EndCode end_code, bool with_inputs) {
  Bytes data(stations_ * (word_bytes_of_a_station + bit_bytes_of_a_station));
  if (with_inputs) {
    gather_inputs(station_.rack(), ByteSpan(data).first(stations_ * word_bytes_of_a_station),
                  ByteSpan(data).last(stations_ * bit_bytes_of_a_station));
  }
  const bool sound = !station_.internal_bus_failed();
  outlet_.send(visit.route, encode({.end_code = end_code,
                                    .product = product_of(station_),
                                    .operating = sound && end_code != EndCode::slave_error,
                                    .error_code = low_word(sound ? 0 : station_.firmware().bus().status()),
                                    .slave = number_of(visit.route.local.address),
                                    .data = data},
                                   visit.request));
}

BusOutcome Slave::complain(FieldbusState error, Time now, std::string why) {
  error_ = error;
  error_over_ = now + error_shown_for;
  station_.report(state_, error_);
  return verdict(BusOutcome::Kind::refused, std::move(why));
}

/// The HOLD/CLEAR table of the GL-9084 manual, 2.4.3.
void Slave::stop_outputs(Time now) {
  if (!station_.settings().holds_outputs) station_.clear_outputs(now);
}

void Slave::set_state(FieldbusState state, Time now) {
  if (std::exchange(state_, state) == FieldbusState::running && state != FieldbusState::running) stop_outputs(now);
  station_.report(state_, error_);
}

void Slave::lose_master(FieldbusState state, Time now) {
  master_.reset();
  master_lost_ = never;
  set_state(state, now);
}

void Slave::restart() {
  slmp_.restart();
  master_.reset();
  error_.reset();
  master_lost_ = error_over_ = failed_ = never;
  state_ = FieldbusState::waiting;
  station_.report(state_);
}

Time Slave::next_deadline() const { return std::min({master_lost_, error_over_, slmp_.next_deadline()}); }

void Slave::advance(Time now) {
  slmp_.advance(now);
  if (error_over_ <= now) {
    error_over_ = never;
    error_.reset();
    station_.report(state_);
  }
  if (master_ && master_lost_ <= now) time_out(*master_, now);
}

void Slave::time_out(Master master, Time now) {
  const std::string_view outputs = station_.settings().holds_outputs ? "hold" : "clear";
  if (!master.lists_slave) {
    outlet_.notice(Severity::info, formatted("the CC-Link master has disabled this slave; outputs {}", outputs));
    return lose_master(FieldbusState::waiting, now);
  }
  // The master fault option takes the place of HOLD and CLEAR.
  const bool takes_fault_actions = station_.lose_master(now);
  if (takes_fault_actions) state_ = FieldbusState::timeout;
  outlet_.notice(Severity::warning,
                 formatted("the CC-Link master has been silent for {}; outputs {}", to_string(master.patience),
                           takes_fault_actions ? "take their fault actions" : outputs));
  lose_master(FieldbusState::timeout, now);
}

}  // namespace crevisim::cclink
