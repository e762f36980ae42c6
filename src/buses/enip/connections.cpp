#include "buses/enip/connections.hpp"

#include "base/core/error.hpp"
#include "buses/enip/items.hpp"

namespace crevisim::enip {
namespace {

using station::FieldbusState;

constexpr Duration patience_for_the_first_packet = 10s;

IpAddress multicast_group(const IpAddress& own, const IpAddress& netmask) {
  const std::uint32_t host = number_of(own) & ~number_of(netmask);
  return IpAddress{{239, 192, 1, 0}}.after(std::size_t{32} * ((host - 1) & 0x3FF));
}

/// A scanner tells multicasts apart by their ids alone, so no two addresses of a network share any.
std::uint32_t first_id_at(const IpAddress& own) { return (number_of(own) ^ number_of(own) >> 16) << 16; }

}  // namespace

bool Connections::has(Role role) const {
  return std::ranges::any_of(connections_, [&](const Connection& each) { return each.open.role == role; });
}

const Connections::Connection* Connections::multicaster() const {
  const auto found = std::ranges::find_if(
      connections_, [](const Connection& each) { return each.multicasts() && each.open.role != Role::listen_only; });
  return found == connections_.end() ? nullptr : &*found;
}

FieldbusState Connections::state() const {
  if (has(Role::owner)) return owner_runs_ ? FieldbusState::running : FieldbusState::safe;
  if (timed_out_) return FieldbusState::timeout;
  return has(Role::input_only) ? FieldbusState::safe : FieldbusState::waiting;
}

std::optional<Reply> Connections::conflict(const ForwardOpen& open) const {
  const auto refusal = [&](std::uint16_t status, std::string why) {
    return connection_failure(open.triad, {status}, std::move(why));
  };
  std::size_t of_its_class = 0;
  for (const Connection& other : connections_) {
    if (other.open.triad == open.triad) return refusal(0x0100, "this connection is open already");
    if ((other.open.role == Role::messaging) == (open.role == Role::messaging)) ++of_its_class;
  }
  if (open.role == Role::owner && has(Role::owner)) return refusal(0x0106, "another connection owns the outputs");
  const Connection* const shared =
      open.to_originator.type == ForwardOpen::Way::Type::multicast ? multicaster() : nullptr;
  if (open.role == Role::listen_only && shared == nullptr)
    return refusal(0x0119, "listen-only joins a multicast of the inputs, and there is none");
  if (shared != nullptr && shared->open.to_originator.interval != open.to_originator.interval)
    return refusal(0x0111, "the inputs are already multicast every " + crevisim::to_string(shared->producer->interval));
  if (shared != nullptr && shared->open.to_originator.size != open.to_originator.size) {
    const std::size_t size = shared->open.to_originator.size;
    return connection_failure(open.triad, {0x0128, low_word(size)},
                              formatted("the inputs are already multicast with the size {}", size));
  }
  if (of_its_class == most_connections) return refusal(0x0113, formatted("{} connections are open", most_connections));
  return std::nullopt;
}

Reply Connections::open(const Request& request, const Originator& originator, Time now, const Connection*& opened) {
  auto checked = check_forward_open(request, station_);
  if (auto* const refusal = std::get_if<Reply>(&checked)) return std::move(*refusal);
  Connection connection{.open = std::get<ForwardOpen>(checked), .origin = originator.route};
  ForwardOpen& open = connection.open;
  if (open.role != Role::messaging && station_.firmware().has_failed()) return firmware_has_failed();
  if (auto refusal = conflict(open)) return std::move(*refusal);

  const IpAddress& own = originator.route.local.address;
  // The count wraps round while a long-lived connection still has its id.
  const auto is_taken = [&](std::uint32_t id) {
    return std::ranges::any_of(connections_, [&](const Connection& other) {
      return other.open.to_target.id == id || other.open.to_originator.id == id;
    });
  };
  const auto new_id = [&] {
    while (is_taken(first_id_at(own) + ++last_id_)) continue;
    return first_id_at(own) + last_id_;
  };
  open.to_target.id = new_id();
  connection.expires = now + std::max(open.timeout, patience_for_the_first_packet);
  if (const Connection* const shared = connection.multicasts() ? multicaster() : nullptr) {
    open.to_originator.id = shared->open.to_originator.id;
    connection.producer = shared->producer;
  } else if (open.role != Role::messaging) {
    Endpoint receiver{originator.route.peer.address, originator.io_port};
    if (connection.multicasts()) {
      open.to_originator.id = new_id();
      receiver = {multicast_group(own, station_.address(adapter::setting::netmask)), io_port};
    } else if (receiver == Endpoint{own, io_port}) {
      outlet_->notice(Severity::warning,
                      "the scanner has the simulator's own address, so both want UDP port 2222; use --bind 127.0.0.2");
    }
    connection.producer =
        std::make_shared<Producer>(Producer{{{own, io_port}, receiver}, open.to_originator.interval, now});
  }
  if (open.role == Role::owner) owner_runs_ = timed_out_ = false;
  if (open.role != Role::messaging) warn_if_smaller(open);

  Writer data;
  open.triad.put(data.u32(open.to_target.id).u32(open.to_originator.id));
  data.u32(open.to_target.interval.count()).u32(open.to_originator.interval.count()).zeros(2);
  opened = &connections_.emplace_back(std::move(connection));
  tidy_up();
  return {.data = data.done()};
}

/// A connection may be smaller than the image, but often its size was mistyped or leaves out the header.
void Connections::warn_if_smaller(const ForwardOpen& open) {
  const auto check = [&](rack::Direction direction, std::size_t size, std::string_view what) {
    const std::size_t whole = station_.image(direction).size();
    if (size >= whole + io_header_size(direction)) return;
    outlet_->notice(Severity::warning,
                    formatted("the EtherNet/IP connection carries only the first {} of the rack's {} {} bytes; the "
                              "size {} would carry all",
                              size - io_header_size(direction), whole, what, whole + io_header_size(direction)));
  };
  check(rack::Direction::in, open.to_originator.size, "input");
  if (open.role == Role::owner) check(rack::Direction::out, open.to_target.size, "output");
}

Reply Connections::close(const Request& request, Time now) {
  Cursor in(request.data);
  in.take(2);
  const Triad triad = Triad::take(in);
  if (!in.ok()) return {Status::too_little_data, "the request ends before it has named a connection"};
  const auto found = std::ranges::find(connections_, triad, [](const Connection& each) { return each.open.triad; });
  if (found == connections_.end()) return connection_failure(triad, {0x0107}, "there is no such connection");
  if (found->open.role == Role::owner) stop(now);
  connections_.erase(found);
  tidy_up();
  Writer data;
  triad.put(data);
  return {.data = data.zeros(2).done()};
}

BusOutcome Connections::consume(const BusRoute& route, ByteView packet, Time now) {
  const auto outcome = [](BusOutcome::Kind kind, std::string answer) {
    return BusOutcome{kind, "class 1 data", std::move(answer)};
  };
  if (station_.firmware().has_failed()) return outcome(BusOutcome::Kind::ignored, "the firmware has failed");
  const auto items = parse_items(packet);
  if (!items || items->size() != 2 || !(*items)[0].is(ItemType::sequenced_address, 8) ||
      (*items)[1].type != ItemType::connected_data)
    return outcome(BusOutcome::Kind::malformed, "it is not a sequenced address and connected data");
  Cursor address((*items)[0].data);
  const auto [id, sequence] = std::array{address.u32(), address.u32()};
  const auto found = std::ranges::find_if(connections_, [&, wanted = id](const Connection& each) {
    return each.producer && each.open.to_target.id == wanted && each.origin.peer.address == route.peer.address;
  });
  if (found == connections_.end()) return outcome(BusOutcome::Kind::ignored, "its sender has no such connection");
  Cursor data((*items)[1].data);
  if (data.rest().size() != found->open.to_target.size) {
    return outcome(BusOutcome::Kind::malformed, formatted("its size is {}, and the connection's {}", data.rest().size(),
                                                          found->open.to_target.size));
  }
  if (found->last_sequence && static_cast<std::int32_t>(sequence - *found->last_sequence) <= 0)
    return outcome(BusOutcome::Kind::ignored, "it is older than the last one");
  found->last_sequence = sequence;
  found->expires = now + found->open.timeout;
  if (found->open.role != Role::owner) return outcome(BusOutcome::Kind::taken, "heartbeat");

  data.take(sequence_count_size);
  owner_runs_ = (data.u32() & 1) != 0;
  if (owner_runs_) {
    station_.write_outputs(0, data.rest(), now);
  } else {
    stop(now);
  }
  station_.report(state());
  return outcome(BusOutcome::Kind::taken, owner_runs_ ? "run" : "idle");
}

Connections::Connection* Connections::use(std::uint32_t id, std::uint64_t stream, Time now) {
  for (Connection& each : connections_) {
    if (each.open.role != Role::messaging || each.open.to_target.id != id || each.origin.stream != stream) continue;
    each.expires = now + each.open.timeout;
    return &each;
  }
  return nullptr;
}

void Connections::stop(Time now) {
  if (resets_outputs_on_stop_) station_.clear_outputs(now);
}

void Connections::tidy_up() {
  if (multicaster() == nullptr)
    connections_.remove_if([](const Connection& each) { return each.open.role == Role::listen_only; });
  station_.report(state());
}

void Connections::stream_ended(std::uint64_t stream) {
  connections_.remove_if(
      [&](const Connection& each) { return each.open.role == Role::messaging && each.origin.stream == stream; });
}

void Connections::restart() {
  connections_.clear();
  timed_out_ = false;
  tidy_up();
}

Time Connections::next_deadline() const {
  Time next = never;
  for (const Connection& each : connections_)
    next = std::min({next, each.expires, each.producer ? each.producer->due : never});
  return next;
}

void Connections::produce(Connection& connection, Time now) {
  Producer& producer = *connection.producer;
  producer.due += producer.interval;
  if (station_.firmware().has_failed()) return;
  station_.wake(now);
  // A restart with other modules ends all connections, so the image is still as long as it was.
  const ByteView inputs =
      station_.image(rack::Direction::in).first(connection.open.to_originator.size - sequence_count_size);
  if (producer.sequence == 0 || !std::ranges::equal(inputs, producer.last)) ++producer.count;
  producer.last.assign(inputs.begin(), inputs.end());
  const Bytes address = Writer().u32(connection.open.to_originator.id).u32(++producer.sequence).done();
  const Bytes data = Writer().u16(producer.count).append(inputs).done();
  outlet_->send(producer.route,
                encode_items({{ItemType::sequenced_address, address}, {ItemType::connected_data, data}}));
}

void Connections::advance(Time now) {
  const auto expired = [&](const Connection& each) { return each.expires <= now; };
  for (const Connection& each : connections_) {
    if (!expired(each) || each.open.role != Role::owner) continue;
    timed_out_ = true;
    station_.apply_fault_actions(now);
    outlet_->notice(Severity::warning, formatted("the EtherNet/IP connection from {} timed out; outputs take their "
                                                 "fault actions",
                                                 crevisim::to_string(each.origin.peer.address)));
  }
  if (connections_.remove_if(expired) > 0) tidy_up();
  for (Connection& each : connections_) {
    if (each.producer && each.producer->due <= now) produce(each, now);
  }
}

}  // namespace crevisim::enip
