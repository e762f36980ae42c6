#include "host/simulator/recorder.hpp"

#include "base/core/error.hpp"
#include "base/json/document.hpp"
#include "base/os/log.hpp"
#include "wire/modbus/rtu.hpp"

namespace crevisim::simulator {
namespace {

using harness::ConnectionEvent;
using harness::Flow;
namespace tcp_flag = capture::tcp_flag;

constexpr Duration longest_unwritten = 20ms;
constexpr std::size_t most_unwritten_bytes = 32768;
constexpr std::size_t ended_connections_remembered = 1000;
constexpr std::size_t largest_segment = 1440;

bool is_on_tcp(const harness::Client& client) {
  return client.transport == Transport::tcp || client.transport == Transport::tcp_gateway || client.on_bus_stream;
}

capture::Route route_of(const harness::Client& client, Flow flow) {
  Endpoint peer = client.peer;
  // Clients without a socket get a port of their own from the dynamic range.
  if (peer.port == 0) peer = {loopback, low_word(0xC000 + client.id % 0x4000)};
  const bool has_address = !client.local.address.is_any() && client.local.address.v6 == peer.address.v6;
  const Endpoint device{has_address ? client.local.address : IpAddress{.v6 = peer.address.v6}.reachable(),
                        is_native(client.transport) ? client.local.port : modbus::standard_port};
  return flow == Flow::to_device ? capture::Route{peer, device} : capture::Route{device, peer};
}

std::string suffix_of(capture::LinkType type) {
  if (type == capture::LinkType::raw_ip) return "";
  return type == capture::LinkType::ethernet ? " ethercat" : " serial";
}

/// Enough of a rack file for `crevisim replay` to build the rack again.
std::string rack_text(const Description& rack) {
  std::vector<std::string> modules;
  for (const Description::Slot& slot : rack.slots) modules.push_back(json::literal(slot.model));
  return formatted(R"({{"adapter": {}, "modules": [{}]}})", json::literal(rack.model), joined(modules, ", "));
}

/// A capture of Wireshark's names another application in its header, and may be the only record of a real rack.
bool is_own_capture(std::string_view head) {
  Bytes header;
  capture::put_section_header(header);
  return head.starts_with(as_text(header));
}

constexpr os::OutputKind capture_kind{"capture", is_own_capture};

}  // namespace

os::OutputFile capture_file(os::Path path) { return {std::move(path), capture_kind}; }

Recorder::Recorder(harness::Stage& stage, Scheduler& real_time, const os::OutputFile& file)
    : path_(file.path()),
      file_(file.open()),
      real_time_(real_time),
      flush_(real_time, [this] { flush(); }),
      subscription_(stage.observers, *this),
      tap_(stage.taps, *this) {
  capture::put_section_header(waiting_);
  capture::put_interface(waiting_, capture::LinkType::raw_ip, "none");  // Wireshark wants one even without traffic.
  os::write_all(file_, as_text(std::exchange(waiting_, {})), path_);
}

Recorder::~Recorder() { flush(); }

void Recorder::connection(harness::Harness& harness, const harness::Client& client, ConnectionEvent event,
                          std::string_view why) {
  if (!is_on_tcp(client)) return;
  switch (event) {
    case ConnectionEvent::opened:
      segment(harness, client, Flow::to_device, tcp_flag::syn);
      segment(harness, client, Flow::to_client, tcp_flag::syn | tcp_flag::ack);
      segment(harness, client, Flow::to_device, tcp_flag::ack);
      return;
    case ConnectionEvent::refused: segment(harness, client, Flow::to_device, tcp_flag::syn); [[fallthrough]];
    case ConnectionEvent::reset:
      segment(harness, client, Flow::to_client, tcp_flag::rst | tcp_flag::ack, {}, why);
      break;
    case ConnectionEvent::closed:
      segment(harness, client, Flow::to_client, tcp_flag::fin | tcp_flag::ack, {}, why);
      break;
    case ConnectionEvent::closed_by_client:
      segment(harness, client, Flow::to_device, tcp_flag::fin | tcp_flag::ack);
      break;
  }
  // Late replies can still follow, and must go on with the same sequence numbers.
  ended_.push_back(client.id);
  if (ended_.size() <= ended_connections_remembered) return;
  connections_.erase(ended_.front());
  ended_.pop_front();
}

void Recorder::carried(harness::Harness& harness, const harness::Client& client, Flow flow, ByteView bytes) {
  if (is_serial(client.transport) && !has_mbap(client.transport)) return serial_frame(harness, client, flow, bytes);
  if (client.transport == Transport::ethercat) return record(harness, capture::LinkType::ethernet, bytes, {});
  if (client.transport == Transport::profibus) {
    // Wireshark has no dissector for it.
    return record(harness, capture::LinkType::upper_pdu,
                  capture::upper_pdu_packet("data", route_of(client, flow), bytes),
                  flow == Flow::to_device ? "PROFIBUS request" : "PROFIBUS reply");
  }
  if (!is_on_tcp(client)) {
    return record(harness, capture::LinkType::raw_ip, capture::udp_packet(route_of(client, flow), bytes), {});
  }
  const bool known = connections_.contains(client.id);
  for (; !bytes.empty(); bytes = bytes.subspan(std::min(bytes.size(), largest_segment))) {
    segment(harness, client, flow, tcp_flag::psh | tcp_flag::ack, bytes.first(std::min(bytes.size(), largest_segment)));
  }
  if (!known) connections_.erase(client.id);
}

void Recorder::segment(harness::Harness& harness, const harness::Client& client, Flow flow, std::uint8_t flags,
                       ByteView payload, std::string_view comment) {
  // Each connection starts elsewhere, so that Wireshark tells it from an earlier one on the same ports.
  const auto first = static_cast<std::uint32_t>(client.id << 16);
  Sequences& next = connections_.try_emplace(client.id, Sequences{first, first}).first->second;
  std::uint32_t& own = next[static_cast<int>(flow)];
  const std::uint32_t acknowledged = (flags & tcp_flag::ack) != 0 ? next[1 - static_cast<int>(flow)] : 0;
  record(harness, capture::LinkType::raw_ip,
         capture::tcp_packet(route_of(client, flow), own, acknowledged, flags, payload), comment);
  own += static_cast<std::uint32_t>(payload.size()) + ((flags & (tcp_flag::syn | tcp_flag::fin)) != 0 ? 1 : 0);
}

void Recorder::serial_frame(harness::Harness& harness, const harness::Client& client, Flow flow, ByteView bytes) {
  std::string_view dissector = "mbrtu";
  std::string comment;
  modbus::FrameBytes as_rtu;
  if (client.framing() == Transport::ascii) {
    // Wireshark has no dissector for ASCII frames: write the same message as RTU, with the text as its comment.
    comment = "ASCII " + printable(as_text(bytes));
    ByteView rest = bytes;
    const auto framer = modbus::make_framer(Transport::ascii);
    const auto frame = framer->next(rest);
    if (frame && frame->status == modbus::Frame::Status::good) {
      modbus::put_rtu_frame(as_rtu, frame->header.unit, frame->pdu);
      bytes = as_rtu.view();
    } else {
      dissector = "data";
    }
  }
  record(harness, capture::LinkType::upper_pdu, capture::upper_pdu_packet(dissector, route_of(client, flow), bytes),
         comment.substr(0, 2000));
}

void Recorder::record(harness::Harness& harness, capture::LinkType type, ByteView packet, std::string_view comment) {
  if (!file_) return;
  const auto [interface, is_new] = interfaces_.try_emplace({&harness, type}, interfaces_.size() + 1);
  if (is_new) capture::put_interface(waiting_, type, harness.name() + suffix_of(type), rack_text(harness.describe()));
  const auto time = harness.stage().calendar.time_since_epoch() +
                    std::chrono::floor<std::chrono::microseconds>(harness.now().time_since_epoch());
  capture::put_packet(waiting_, interface->second, time, packet, comment);
  if (waiting_.size() > most_unwritten_bytes) return flush();
  flush_.set_no_later_than(real_time_.now() + longest_unwritten);
}

void Recorder::flush() {
  try {
    if (file_) os::write_all(file_, as_text(waiting_), path_);
  } catch (const Error& error) {
    log::write(Severity::error, "", formatted("{}; the capture stops here", error.what()));
    file_ = os::Descriptor();
  }
  waiting_.clear();
}

}  // namespace crevisim::simulator
