#include "buses/enip/target.hpp"

#include "base/core/error.hpp"

namespace crevisim::enip {

// NOLINTNEXTLINE(performance-enum-size): any 16 bits can come off the wire
enum class Command : std::uint16_t {
  nop = 0x0000,
  list_services = 0x0004,
  list_identity = 0x0063,
  list_interfaces = 0x0064,
  register_session = 0x0065,
  unregister_session = 0x0066,
  send_unconnected = 0x006F,
  send_connected = 0x0070,
};

namespace {

constexpr std::uint32_t unknown_command = 0x01;
constexpr std::uint32_t bad_data = 0x03;
constexpr std::uint32_t bad_session = 0x64;
constexpr std::uint32_t bad_length = 0x65;
constexpr std::uint32_t bad_version = 0x69;

constexpr std::size_t header_size = 24;
/// An interface handle and a timeout stand before the items.
constexpr std::size_t items_offset = 6;
constexpr std::uint16_t protocol_version = 1;

std::string name_of(Command command) {
  switch (command) {
    case Command::nop: return "NOP";
    case Command::list_services: return "ListServices";
    case Command::list_identity: return "ListIdentity";
    case Command::list_interfaces: return "ListInterfaces";
    case Command::register_session: return "RegisterSession";
    case Command::unregister_session: return "UnRegisterSession";
    case Command::send_unconnected: return "SendRRData";
    case Command::send_connected: return "SendUnitData";
  }
  return formatted("command 0x{:04X}", static_cast<int>(command));
}

bool is_list(Command command) {
  return command == Command::list_services || command == Command::list_identity || command == Command::list_interfaces;
}

BusOutcome outcome_of(const Request& request, const Reply& reply) {
  return {reply.status == Status::good ? BusOutcome::Kind::taken : BusOutcome::Kind::refused, to_string(request),
          to_string(reply)};
}

}  // namespace

struct Target::Message {
  BusRoute route;
  Time now;
  Command command{};
  std::uint32_t session = 0;
  ByteView context;
  ByteView data;

  [[nodiscard]] BusOutcome outcome(BusOutcome::Kind kind, std::string answer) const {
    return {kind, name_of(command), std::move(answer)};
  }
};

Target::Target(station::Station station, BusOutlet& outlet)
    : station_(station), outlet_(outlet), connections_(station, outlet), objects_(station, connections_) {
  connections_.restart();
  if (const auto why = too_large_for_a_connection(station)) outlet.notice(Severity::warning, *why);
}

void Target::restart() {
  streams_.clear();
  connections_.restart();
}

void Target::forget() {
  restart();
  objects_.forget();
}

std::size_t Target::message_size(ByteView bytes) const {
  return header_size + (bytes.size() < header_size ? 0 : little_endian(bytes.subspan(2, 2)));
}

BusOutcome Target::receive(const BusRoute& route, ByteView message, Time now) {
  station_.wake(now);
  if (route.local.port == io_port) return connections_.consume(route, message, now);
  if (message.size() != message_size(message))
    return {BusOutcome::Kind::malformed, "a datagram", "its length field is not its length"};

  Cursor in(message);
  Message parsed{.route = route, .now = now, .command = static_cast<Command>(in.u16())};
  in.take(2);
  parsed.session = in.u32();
  in.expect_zeros(4);
  parsed.context = in.take(8);
  in.expect_zeros(4);
  parsed.data = in.rest();
  if (!in.ok()) return parsed.outcome(BusOutcome::Kind::malformed, "its status or its options are not 0");
  objects_.go_by(route.local.address);
  if (route.stream != 0) return serve_stream(parsed, streams_[route.stream]);
  // One with data is another device's reply, and answering that could go on for ever.
  if (is_list(parsed.command) && parsed.data.empty()) return list(parsed);
  return parsed.outcome(BusOutcome::Kind::ignored, "UDP carries only the three List requests");
}

BusOutcome Target::serve_stream(Message& message, Stream& stream) {
  stream.last_heard = message.now;
  const Command command = message.command;
  if (command == Command::nop) return message.outcome(BusOutcome::Kind::taken, "ok");
  if (is_list(command)) return message.data.empty() ? list(message) : refuse(message, bad_length, "it takes no data");
  if (command == Command::register_session) return register_session(message, stream);
  if (command == Command::unregister_session) {
    outlet_.hang_up(message.route.stream, "its session was unregistered");
    return message.outcome(BusOutcome::Kind::taken, "ok");
  }
  if (command != Command::send_unconnected && command != Command::send_connected)
    return refuse(message, unknown_command, "it is unknown");
  if (stream.session == 0 || message.session != stream.session)
    return refuse(message, bad_session, "this connection has no such session; send RegisterSession first");
  const auto items = parse_items(message.data.subspan(std::min(items_offset, message.data.size())));
  if (!items || items->size() < 2) return refuse(message, bad_data, "it has no address item and data item");
  return command == Command::send_unconnected ? send_unconnected(message, *items) : send_connected(message, *items);
}

void Target::reply(const Message& message, std::uint32_t status, ByteView data) {
  Writer out;
  out.u16(static_cast<unsigned>(message.command)).u16(data.size()).u32(message.session).u32(status);
  outlet_.send(message.route, out.append(message.context).zeros(4).append(data).view());
}

BusOutcome Target::refuse(const Message& message, std::uint32_t status, std::string_view why, ByteView data) {
  reply(message, status, data);
  return message.outcome(BusOutcome::Kind::refused, formatted("encapsulation status 0x{:02X}: {}", status, why));
}

BusOutcome Target::list(const Message& message) {
  constexpr std::uint16_t messaging_and_io = 0x0120;
  constexpr std::uint8_t operational = 3;
  constexpr std::uint8_t unrecoverable_fault = 5;
  Writer entry;
  entry.u16(protocol_version);
  std::vector<Item> items;
  if (message.command == Command::list_services) {
    items.push_back(
        {ItemType::service, entry.u16(messaging_and_io).append(as_bytes("Communications")).zeros(2).view()});
  } else if (message.command == Command::list_identity) {
    entry.append(socket_address(message.route.local))
        .append(objects_.identity())
        .u8(station_.firmware().has_failed() ? unrecoverable_fault : operational);
    items.push_back({ItemType::identity, entry.view()});
  }
  reply(message, 0, encode_items(items));
  return message.outcome(BusOutcome::Kind::taken, "ok");
}

BusOutcome Target::register_session(Message& message, Stream& stream) {
  const Bytes version = Writer().u16(protocol_version).u16(0).done();
  if (message.data.size() != version.size()) return refuse(message, bad_length, "it takes 4 bytes");
  if (!std::ranges::equal(message.data, version))
    return refuse(message, bad_version, "the version is 1, with no flags", version);
  if (stream.session != 0) return refuse(message, unknown_command, "this connection has a session already", version);
  last_session_ = std::max(last_session_ + 1, 1U);
  message.session = stream.session = last_session_;
  reply(message, 0, version);
  return message.outcome(BusOutcome::Kind::taken, "ok");
}

/// An Unconnected_Send becomes the request inside it, whatever its route.
Reply Target::route_request(Request& request, const Originator& originator, Time now,
                            const Connections::Connection*& opened) {
  const auto is_for_manager = [&] {
    return request.well_formed && request.class_id == Class::connection_manager && request.instance == 1;
  };
  if (is_for_manager() && request.service == Service::unconnected_send) {
    Cursor in(request.data);
    in.take(2);
    const ByteView inner = in.take(in.u16());
    if (inner.empty()) return {Status::too_little_data, "it holds no whole request"};
    request = parse_request(inner);
  }
  if (!request.well_formed) return {Status::bad_path, "the path is not a class, an instance and an attribute"};
  if (is_for_manager() && (request.service == Service::forward_open || request.service == Service::large_forward_open))
    return connections_.open(request, originator, now, opened);
  if (is_for_manager() && request.service == Service::forward_close) return connections_.close(request, now);
  return objects_.serve(request, now);
}

BusOutcome Target::send_unconnected(const Message& message, const std::vector<Item>& items) {
  if (!items[0].is(ItemType::null_address, 0) || items[1].type != ItemType::unconnected_data || items[1].data.empty())
    return refuse(message, bad_data, "its items are not a null address and unconnected data");
  Originator originator{message.route};
  for (const Item& item : items) {
    // Only the port is taken: inputs never go anywhere but to the one who asked.
    if (item.is(ItemType::socket_to_originator, socket_address_size)) originator.io_port = big_endian16(item.data, 2);
  }
  Request request = parse_request(items[1].data);
  const Connections::Connection* opened = nullptr;
  const Reply result = route_request(request, originator, message.now, opened);

  const Bytes answer = encode(request.service, result);
  std::vector<Item> answers{{ItemType::null_address, {}}, {ItemType::unconnected_data, answer}};
  const Bytes own_socket = socket_address({.port = io_port});
  Bytes group;
  if (opened != nullptr && opened->producer) answers.push_back({ItemType::socket_to_target, own_socket});
  if (opened != nullptr && opened->multicasts()) {
    group = socket_address(opened->producer->route.peer);
    answers.push_back({ItemType::socket_to_originator, group});
  }
  reply(message, 0, Writer().zeros(items_offset).append(encode_items(answers)).view());
  return outcome_of(request, result);
}

BusOutcome Target::send_connected(const Message& message, const std::vector<Item>& items) {
  if (!items[0].is(ItemType::connected_address, 4) || items[1].type != ItemType::connected_data ||
      items[1].data.size() <= sequence_count_size)
    return refuse(message, bad_data, "its items are not a connected address and connected data");
  Connections::Connection* const connection =
      connections_.use(little_endian(items[0].data), message.route.stream, message.now);
  if (connection == nullptr) return message.outcome(BusOutcome::Kind::ignored, "there is no such connection");

  Cursor in(items[1].data);
  const std::uint16_t count = in.u16();
  BusOutcome outcome = message.outcome(BusOutcome::Kind::taken, "a repeat, and so is its reply");
  if (std::exchange(connection->last_sequence, count) != count) {
    const Request request = parse_request(in.rest());
    Reply result = request.well_formed ? objects_.serve(request, message.now) : Reply{Status::bad_path, "a bad path"};
    if (sequence_count_size + encode(request.service, result).size() > connection->open.to_originator.size)
      result = {Status::reply_too_large, "the reply does not fit the connection's size"};
    connection->last_reply = Writer().u16(count).append(encode(request.service, result)).done();
    outcome = outcome_of(request, result);
  }
  const Bytes address = Writer().u32(connection->open.to_originator.id).done();
  const Bytes answers =
      encode_items({{ItemType::connected_address, address}, {ItemType::connected_data, connection->last_reply}});
  reply(message, 0, Writer().zeros(items_offset).append(answers).view());
  return outcome;
}

void Target::stream_ended(std::uint64_t stream) {
  streams_.erase(stream);
  connections_.stream_ended(stream);
}

Time Target::next_deadline() const {
  Time next = connections_.next_deadline();
  for (const auto& [id, stream] : streams_) {
    if (objects_.idle_timeout() > 0s) next = std::min(next, stream.last_heard + objects_.idle_timeout());
  }
  return next;
}

void Target::advance(Time now) {
  connections_.advance(now);
  const auto idle = std::ranges::find_if(streams_, [&](const auto& entry) {
    return objects_.idle_timeout() > 0s && entry.second.last_heard + objects_.idle_timeout() <= now;
  });
  if (idle != streams_.end())
    outlet_.hang_up(idle->first, "no request for " + crevisim::to_string(objects_.idle_timeout()));
}

}  // namespace crevisim::enip
