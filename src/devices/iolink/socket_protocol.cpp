#include "devices/iolink/socket_protocol.hpp"

#include "base/core/format.hpp"
#include "devices/iolink/parameters.hpp"
#include "devices/iolink/registers.hpp"

namespace crevisim::iolink {
namespace {

constexpr std::uint8_t data_access = 0x53;
constexpr std::size_t request_header_bytes = 6;
constexpr std::size_t allocated_bytes = 64;
constexpr std::size_t longest_parameter = 500;
constexpr std::uint8_t first_port_unit = 0x80;
constexpr std::uint8_t master_unit = 0xFF;

/// The bits of a request's second byte.
namespace wants {
constexpr std::uint8_t inputs = 0x01;
constexpr std::uint8_t outputs = 0x02;
constexpr std::uint8_t parameter = 0x04;
constexpr std::uint8_t to_write = 0x08;
constexpr std::uint8_t background = 0x10;
constexpr std::uint8_t cancel = 0x20;
}  // namespace wants

/// A response's first byte. The first four answer a parameter's write, and with `of_a_read` added its read.
namespace response {
constexpr std::uint8_t done = 0x41;
constexpr std::uint8_t busy = 0x42;
constexpr std::uint8_t failed = 0x45;
constexpr std::uint8_t refused = 0x46;
constexpr std::uint8_t of_a_read = 0x20;
constexpr std::uint8_t no_data = 0x4E;
constexpr std::uint8_t outputs = 0x50;
constexpr std::uint8_t cancelled = 0x51;
constexpr std::uint8_t inputs = 0x70;

constexpr std::uint8_t of(std::uint8_t code, bool writes) { return writes ? code : code + of_a_read; }
}  // namespace response

namespace problem {
constexpr std::uint8_t too_short = 2;
constexpr std::uint8_t timeout = 3;
constexpr std::uint8_t unexpected = 4;
constexpr std::uint8_t no_such_unit = 5;
constexpr std::uint8_t too_long = 6;
constexpr std::uint8_t in_use = 7;
constexpr std::uint8_t never_begun = 8;
}  // namespace problem

// In the operation data
constexpr unsigned clear_error = 0x8000;
constexpr unsigned clear_event = 0x0080;

/// Calls `work` with each port and its part of the 64 bytes, as M40 or M41 allocates them.
template <class Span, class Work>
void for_each_allocation(MasterUnit& unit, M words, Span all, const Work& work) {
  for (std::size_t port = 0; port < port_count; ++port) {
    const std::size_t size = std::min(all.size(), static_cast<std::size_t>(2 * unit.store().number(words, port)));
    if (size > 0) work(unit.port(port), std::exchange(all, all.subspan(size)).first(size));
  }
}

}  // namespace

void SocketProtocol::Exchange::refuse(std::uint8_t code, std::uint8_t error, std::string_view why) {
  response.u8(code).u8(error);
  refusal = formatted("error {:02X}: {}", error, why);
}

void SocketProtocol::restart() {
  foreground_.reset();
  background_.reset();
  waiting_.clear();
  last_operation_ = 0;
}

BusOutcome SocketProtocol::receive(const BusRoute& route, ByteView message, Time now) {
  if (unit_.network_type() != ethernet_and_modbus)
    return {BusOutcome::Kind::ignored, "a request", "with this network type (M2) it has no socket protocol"};
  if (message.empty() || message[0] != data_access)
    return {BusOutcome::Kind::malformed, counted(message.size(), "byte"), "a request starts with 0x53"};
  if (route.stream == 0 && !unit_.admits(Transport::socket, route.peer, now))
    return {BusOutcome::Kind::ignored, "a request", "it has too many UDP peers"};
  if (!foreground_) return serve(route, message, now);
  if (waiting_.size() == most_waiting_requests)
    return {BusOutcome::Kind::ignored, "a request", "too many are waiting for a parameter access"};
  waiting_.emplace_back(route, Bytes(message.begin(), message.end()));
  return {.asked = "a request", .answer = "it waits for a parameter access"};
}

BusOutcome SocketProtocol::serve(const BusRoute& route, ByteView message, Time now) {
  Cursor header(message.subspan(1));
  Exchange exchange{
      route, header.u8(), header.u8(), {.index = header.u16(), .subindex = header.u8()}, Cursor(header.rest())};
  const auto has = [&](std::uint8_t bit) { return (exchange.wanted & bit) != 0; };
  if (message.size() < request_header_bytes) {
    exchange.refuse(response::no_data, problem::too_short, "a request has 6 bytes at least");
  } else {
    if (has(wants::inputs)) read_process_data(exchange);
    if (has(wants::outputs)) write_process_data(exchange);
    if (has(wants::cancel)) {
      cancel_background(exchange);
    } else if (has(wants::parameter)) {
      access(exchange, now);
    } else if (has(wants::background)) {
      check_background(exchange, now);
    }
    if (exchange.asked.empty()) exchange.response.u8(response::no_data).u8(0);
  }
  unit_.request_done(now);
  if (!foreground_) outlet_.send(route, exchange.response.view());
  BusOutcome outcome{.asked = exchange.asked.empty() ? "a request for nothing" : joined(exchange.asked, ", "),
                     .answer = foreground_ ? "the response waits for the device" : "ok"};
  if (!exchange.refusal.empty()) outcome = {BusOutcome::Kind::refused, outcome.asked, exchange.refusal};
  return outcome;
}

void SocketProtocol::read_process_data(Exchange& exchange) {
  exchange.asked.emplace_back("read inputs");
  std::array<std::uint8_t, allocated_bytes> data{};
  for_each_allocation(unit_, M::input_words, ByteSpan(data),
                      [](const Port& port, ByteSpan own) { port.read_inputs(own); });
  exchange.response.u8(response::inputs).u8(0).u16(unit_.digital_inputs()).u16(unit_.status()).append(data);
}

void SocketProtocol::write_process_data(Exchange& exchange) {
  exchange.asked.emplace_back("write outputs");
  unit_.note_bus_write({.registers = {reg::digital_outputs, 1 + port_count * reg::words_of_a_port}});
  const std::uint16_t digital = exchange.data.u16();
  const std::uint16_t operation = exchange.data.u16();
  const ByteView data = exchange.data.take(allocated_bytes);
  if (!exchange.data.ok()) return exchange.refuse(response::outputs, problem::too_short, "the outputs have 68 bytes");
  unit_.scratch().digital_outputs = digital;
  for_each_allocation(unit_, M::output_words, data, [](Port& port, ByteView own) { port.write_outputs(own); });
  // The same data comes in every cycle, so these act as they rise.
  const unsigned risen = operation & ~unsigned{std::exchange(last_operation_, operation)};
  if ((risen & clear_error) != 0) unit_.diary().clear_latest_error();
  if ((risen & clear_event) != 0) unit_.diary().clear_latest_event();
  unit_.update_outputs();
  exchange.response.u8(response::outputs).u8(0);
}

void SocketProtocol::access(Exchange& exchange, Time now) {
  const bool writes = (exchange.wanted & wants::to_write) != 0;
  const bool of_master = exchange.unit == master_unit;
  const std::size_t port = exchange.unit - std::size_t{first_port_unit};
  exchange.asked.push_back(formatted("{} parameter {}.{} of unit 0x{:02X}", writes ? "write" : "read",
                                     exchange.transfer.index, exchange.transfer.subindex, exchange.unit));
  if (writes) unit_.note_bus_write({});
  Access begun;
  if (writes) exchange.transfer.written.emplace(exchange.data.rest().begin(), exchange.data.rest().end());
  begun.length = writes ? exchange.data.rest().size() : exchange.data.u16();

  const std::uint8_t failed = response::of(response::failed, writes);
  if (!exchange.data.ok() || (writes && begun.length == 0))
    return exchange.refuse(failed, problem::too_short, writes ? "it has no data" : "it has no length to read");
  if (!of_master && port >= port_count)
    return exchange.refuse(failed, problem::no_such_unit, "units are 0x80 to 0x8F, and 0xFF");
  if (begun.length > longest_parameter)
    return exchange.refuse(failed, problem::too_long, "a parameter has up to 500 bytes");
  if (background_ && !background_->collected)
    return exchange.refuse(failed, problem::in_use, "a background access has been neither collected nor cancelled");

  if (of_master) {
    exchange.transfer.due = now;
    exchange.transfer.result = access_parameter(unit_, exchange.transfer, now);
    begun.transfer = std::make_shared<Transfer>(exchange.transfer);
  } else {
    begun.transfer = unit_.port(port).begin(exchange.transfer, now);
    unit_.advance(now);
  }
  if ((exchange.wanted & wants::background) != 0) {
    background_ = begun;
    exchange.response.u8(response::of(response::busy, writes)).u8(0);
  } else if (begun.transfer->due > now) {
    foreground_ = {begun, exchange.route, exchange.response.done()};
  } else if (std::string why = respond(begun, exchange.response); !why.empty()) {
    exchange.refusal = std::move(why);
  }
}

std::string SocketProtocol::respond(const Access& access, Writer& response) {
  const Result& result = access.transfer->result;
  const auto code = [&](std::uint8_t of_a_write) {
    return response::of(of_a_write, access.transfer->written.has_value());
  };
  if (result.error == ErrorCode::none) {
    const std::size_t size = access.length == 0 ? result.data.size() : std::min(access.length, result.data.size());
    response.u8(code(response::done)).u8(0).append(ByteView(result.data).first(size));
    return "";
  }
  if (is_refusal_of_a_parameter(result.error)) {
    response.u8(code(response::refused)).u8(static_cast<unsigned>(result.error));
  } else {
    const bool timed_out = result.error == ErrorCode::isdu_timeout || result.error == ErrorCode::isdu_conflict;
    response.u8(code(response::failed)).u8(timed_out ? problem::timeout : problem::unexpected);
  }
  return "error " + to_string(result.error);
}

void SocketProtocol::check_background(Exchange& exchange, Time now) {
  exchange.asked.emplace_back("check the background access");
  if (!background_)
    return exchange.refuse(response::of(response::failed, false), problem::never_begun, "there is none");
  if (now < background_->transfer->due) {
    exchange.response.u8(response::of(response::busy, background_->transfer->written.has_value())).u8(0);
    return;
  }
  unit_.advance(now);
  background_->collected = true;
  if (std::string why = respond(*background_, exchange.response); !why.empty()) exchange.refusal = std::move(why);
}

void SocketProtocol::cancel_background(Exchange& exchange) {
  exchange.asked.emplace_back("cancel the background access");
  if (!background_) return exchange.refuse(response::cancelled, problem::never_begun, "there is none");
  background_->transfer->cancelled = true;
  background_.reset();
  exchange.response.u8(response::cancelled).u8(0);
}

void SocketProtocol::advance(Time now) {
  if (!foreground_ || now < next_deadline()) return;
  unit_.advance(now);
  const Foreground done = std::exchange(foreground_, std::nullopt).value();
  Writer response;
  respond(done.access, response.append(done.response));
  outlet_.send(done.route, response.view());
  for (; !foreground_ && !waiting_.empty(); waiting_.pop_front())
    serve(waiting_.front().first, waiting_.front().second, now);
}

}  // namespace crevisim::iolink
