#include "buses/cclink/slmp.hpp"

#include "base/core/error.hpp"
#include "base/core/octets.hpp"

namespace crevisim::cclink {
namespace {

using Mac = std::array<std::uint8_t, 6>;

constexpr std::uint16_t request_mark = 0x0054;
constexpr std::uint16_t response_mark = 0x00D4;
constexpr auto destination = std::to_array<std::uint8_t>({0, 0xFF, 0xFF, 0x03, 0});
constexpr auto ipv4_size = std::to_array<std::uint8_t>({4});
/// No gateway, no host name, and no target address or port.
constexpr auto unused_gateway = std::to_array<std::uint8_t>({0xFF, 0xFF, 0xFF, 0xFF, 0});
constexpr auto unused_target = std::to_array<std::uint8_t>({4, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF});
constexpr std::uint8_t protocol_udp = 1;
constexpr std::uint16_t node_search = 0x0E30;
constexpr std::uint16_t set_ip_address = 0x0E31;
constexpr std::uint16_t end_code_refused = 0xC05C;
constexpr std::size_t most_waiting_replies = 16;

Mac reversed(Mac mac) {
  std::ranges::reverse(mac);
  return mac;
}

/// Spreads the slaves' replies over a second: the address's last ten bits, in reverse order.
Duration search_delay(const Mac& mac) {
  unsigned delay = 0;
  for (int bit = 0; bit < 10; ++bit) delay = delay << 1 | (big_endian16(mac, 4) >> bit & 1U);
  return std::chrono::milliseconds(delay);
}

}  // namespace

struct Slmp::Request {
  BusRoute reply_route;
  std::uint16_t serial = 0;
  ByteView master_mac;
  std::uint32_t master_ip = 0;
  ByteView rest;

  [[nodiscard]] Bytes reply(std::uint16_t end_code, ByteView data) const {
    Writer out;
    out.u16(response_mark).u16(serial).zeros(2).append(destination).u16(2 + data.size()).u16(end_code);
    return out.append(data).done();
  }
};

Product product_of(const station::Station& station) {
  return {low_word(station.settings().vendor_code), station.settings().model_code, low_word(station.item(0x1003))};
}

BusOutcome Slmp::receive(const BusRoute& route, ByteView datagram, Time now) {
  Cursor in(datagram);
  const std::uint16_t mark = in.u16();
  if (mark == response_mark) return {BusOutcome::Kind::ignored, "SLMP response", "it is for a master"};
  Request request{.reply_route = {route.local, {address_of(UINT32_MAX), route.peer.port}}, .serial = in.u16()};
  in.expect_zeros(2);
  in.expect(destination);
  const std::size_t length = in.u16();
  const bool whole = length == in.rest().size();
  in.expect_zeros(2);
  const std::uint16_t command = in.u16();
  in.expect_zeros(2);
  if (!in.ok() || !whole || mark != request_mark) return {BusOutcome::Kind::malformed, "SLMP", "a wrong header"};
  if (command != node_search && command != set_ip_address)
    return {BusOutcome::Kind::ignored, formatted("SLMP command 0x{:04X}", command), "it is unknown"};
  request.master_mac = in.take(6);
  in.expect(ipv4_size);
  request.master_ip = in.u32();
  request.rest = in.rest();
  if (!in.ok() || request.master_ip != number_of(route.peer.address))
    return {BusOutcome::Kind::malformed, "SLMP", "the master's address in it is not its source"};
  return command == node_search ? search(request, now) : set_ip(request, now);
}

BusOutcome Slmp::search(const Request& request, Time now) {
  if (!request.rest.empty()) return {BusOutcome::Kind::malformed, "node search", "it is too long"};
  if (waiting_.size() == most_waiting_replies)
    return {BusOutcome::Kind::refused, "node search", "too many searches are waiting"};
  const Mac& mac = station_.firmware().identity().mac;
  const Product product = product_of(station_);
  Writer data;
  data.append(request.master_mac).append(ipv4_size).u32(request.master_ip);
  data.append(reversed(mac)).append(ipv4_size).u32(number_of(request.reply_route.local.address));
  data.u32(number_of(station_.address(adapter::setting::netmask))).append(unused_gateway);
  data.u16(product.vendor).u32(product.model).u16(product.version);
  data.append(unused_target).zeros(2).u16(slmp_port).u8(protocol_udp);
  waiting_.emplace(now + search_delay(mac), std::pair(request.reply_route, request.reply(0, data.view())));
  return {BusOutcome::Kind::taken, "node search", "answered in " + to_string(search_delay(mac))};
}

BusOutcome Slmp::set_ip(const Request& request, Time now) {
  Cursor in(request.rest);
  const ByteView target = in.take(6);
  in.expect(ipv4_size);
  const IpAddress ip = address_of(in.u32());
  const IpAddress netmask = address_of(in.u32());
  in.expect(unused_gateway);
  in.expect(unused_target);
  if (in.u8() != protocol_udp || !in.ok() || !in.ended())
    return {BusOutcome::Kind::malformed, "set IP", "a fixed field or its size is wrong"};
  const std::string asked = formatted("set IP {}, mask {}", to_string(ip), to_string(netmask));
  if (!std::ranges::equal(target, reversed(station_.firmware().identity().mac)))
    return {BusOutcome::Kind::ignored, asked, "it is for another MAC address"};
  if (station_.can_take(ip, netmask) &&
      station_.set_address(ip, netmask, station_.address(adapter::setting::gateway), now)) {
    outlet_->send(request.reply_route, request.reply(0, request.master_mac));
    return {BusOutcome::Kind::taken, asked, "stored; the simulator goes on listening where it was"};
  }
  outlet_->send(request.reply_route,
                request.reply(end_code_refused, Writer().append(destination).u16(set_ip_address).zeros(2).view()));
  return {BusOutcome::Kind::refused, asked, "end code 0xC05C: no usable address, or it could not be stored"};
}

void Slmp::advance(Time now) {
  while (next_deadline() <= now) {
    const auto due = waiting_.extract(waiting_.begin());
    outlet_->send(due.mapped().first, due.mapped().second);
  }
}

}  // namespace crevisim::cclink
