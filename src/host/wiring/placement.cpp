#include "host/wiring/placement.hpp"

#include <map>
#include <set>

#include "base/core/error.hpp"
#include "base/os/process.hpp"
#include "host/net/serial_port.hpp"
#include "host/wiring/bus_placement.hpp"
#include "host/wiring/bus_sockets.hpp"
#include "host/wiring/serial_placement.hpp"

namespace crevisim::wiring {
namespace {

using plant::Listen;
using plant::PlannedDevice;
using plant::Port;

/// Who has which endpoint of one IP protocol.
class Claims {
 public:
  explicit Claims(std::string_view protocol) : protocol_(protocol) {}

  /// Claims with the same `cable` go together, unless that is empty.
  void claim(const Endpoint& endpoint, const std::string& claimant, const std::string& cable = "") {
    if (endpoint.port == 0 || (!cable.empty() && !cables_.insert(cable).second)) return;
    if (const std::string* const other = holder(endpoint)) {
      fail("{} and {} would both listen on {} {}; give each its own port or address", *other, claimant, protocol_,
           to_string(endpoint));
    }
    by_port_[endpoint.port][endpoint.address] = claimant;
  }

  /// The first port from `wanted.port` up that is free on that address.
  std::size_t next_free(const Endpoint& wanted) {
    std::size_t& port = next_.try_emplace(wanted, wanted.port).first->second;
    while (port != 0 && port <= UINT16_MAX && holder({wanted.address, low_word(port)}) != nullptr) ++port;
    return port;
  }

 private:
  [[nodiscard]] const std::string* holder(const Endpoint& endpoint) const {
    const auto port = by_port_.find(endpoint.port);
    if (port == by_port_.end()) return nullptr;
    const auto& holders = port->second;
    if (endpoint.address.is_any() || holders.begin()->first.is_any()) return &holders.begin()->second;
    const auto same = holders.find(endpoint.address);
    return same == holders.end() ? nullptr : &same->second;
  }

  std::string_view protocol_;
  std::map<std::uint16_t, std::map<IpAddress, std::string>> by_port_;
  std::map<Endpoint, std::size_t> next_;
  std::set<std::string> cables_;
};

IpAddress bind_address_of(const PlannedDevice& device, const Listen& overrides) {
  const IpAddress own = device.listen.bind.value_or(loopback);
  const IpAddress wanted = overrides.bind.value_or(own);
  if (device.step != plant::Step::address) return wanted;
  if (own.is_any() && wanted.is_any())
    fail(R"({} steps by address, which needs a first one in "listen", such as "127.0.0.10")", device.name);
  // "All addresses" cannot be counted on from, so it leaves the file's addresses alone.
  return (wanted.is_any() ? own : wanted).after(device.copy);
}

/// Something that listens on a port of the user's choice.
struct Service {
  Transport transport;
  std::optional<Port> Listen::* setting;
  Port usual;
  std::vector<Claims*> claims;
  std::string_view suffix;
  bool (*suits)(const PlannedDevice&);
};

/// Racks that name one port share it. But the copies of a rack each have an RTU-over-TCP port of their own, and so
/// does each rack that gets it from the command line, or takes any free one.
std::string gateway_cable(Transport transport, const PlannedDevice& device, const Listen& overrides) {
  const Listen listen = overrides.over(device.listen);
  if (transport != Transport::tcp_gateway && transport != Transport::rtu_over_tcp) return "";
  std::size_t port =
      (transport == Transport::tcp_gateway ? listen.tcp_gateway : listen.rtu_over_tcp).value_or(Port()).number;
  if (transport == Transport::rtu_over_tcp && (port == 0 || overrides.rtu_over_tcp)) return "";
  if (transport == Transport::rtu_over_tcp && device.step == plant::Step::port) port += device.copy;
  return formatted("{} {}", name_of(transport, transport_names),
                   to_string(Endpoint{bind_address_of(device, overrides), low_word(port)}));
}

void put(Placement& placement, Transport transport, const Endpoint& endpoint, const std::string& cable) {
  if (transport == Transport::tcp) placement.tcp = endpoint;
  if (transport == Transport::udp) placement.udp = endpoint;
  if (transport == Transport::rtu_over_tcp) placement.rtu_over_tcp = {endpoint, cable};
  if (transport == Transport::tcp_gateway) placement.tcp_gateway = {endpoint, cable};
  if (transport == Transport::socket) placement.bus = {Transport::socket, endpoint.address, endpoint.port};
}

bool is_any_device(const PlannedDevice& /*planned*/) { return true; }
bool has_socket_protocol(const PlannedDevice& planned) { return planned.device->native_bus() == Transport::socket; }

std::size_t next_free_for(const Service& service, Endpoint wanted) {
  std::size_t port = service.claims.front()->next_free(wanted);
  // The port must be free for each of its protocols.
  while (port <= UINT16_MAX && service.claims.back()->next_free({wanted.address, low_word(port)}) != port)
    port = port == UINT16_MAX ? port + 1 : service.claims.front()->next_free({wanted.address, low_word(port + 1)});
  return port;
}

/// Ports that a file fixes are claimed in a first round, and those that count up in a second.
void place_service(const Service& service, const PlannedDevice& device, const Listen& overrides, bool fixed_ones,
                   Placement& placement) {
  const std::optional<Port>& forced = overrides.*service.setting;
  const std::optional<Port>& own = device.listen.*service.setting;
  const bool is_shared = service.transport == Transport::tcp_gateway;
  const bool fixed = is_shared || (own && !forced);
  const Port port = forced.value_or(own.value_or(service.usual));
  if (!port.on || fixed != fixed_ones || !service.suits(device)) return;
  const IpAddress address = bind_address_of(device, overrides);
  const bool steps = !is_shared && port.number != 0 && device.step == plant::Step::port;
  const std::size_t number =
      fixed ? port.number + (steps ? device.copy : 0) : next_free_for(service, {address, port.number});
  if (number > UINT16_MAX)
    fail("{} would need port {}, and the last is 65535; start lower, or step by address", device.name, number);
  const Endpoint endpoint{address, low_word(number)};
  const std::string cable = gateway_cable(service.transport, device, overrides);
  for (Claims* const claims : service.claims) claims->claim(endpoint, device.name + std::string(service.suffix), cable);
  put(placement, service.transport, endpoint, cable);
}

void place_buses(std::span<const PlannedDevice> devices, const Listen& overrides, Claims& tcp, Claims& udp,
                 std::span<Placement> placements) {
  check_buses_exist(devices, overrides);
  for (std::size_t index = 0; index < devices.size(); ++index) {
    std::optional<BusPlace>& bus = placements[index].bus = wanted_bus(devices[index], overrides);
    const BusPorts ports = bus && bus->kind != Transport::socket ? ports_of(*bus) : BusPorts();
    if (ports.udp.empty()) continue;
    const IpAddress address = bus->address = bind_address_of(devices[index], overrides);
    if (address.v6) fail("{}: a native bus needs an IPv4 address, not {}", devices[index].name, to_string(address));
    if (ports.tcp) tcp.claim({address, *ports.tcp}, devices[index].name);
    for (const std::uint16_t port : ports.udp) udp.claim({address, port}, devices[index].name);
  }
}

/// `cable_of` gives nothing for a device that is on none, and an empty name for one that shares with nobody.
Groups groups_by(std::span<const Placement> placements,
                 const std::function<std::optional<std::string>(const Placement&)>& cable_of) {
  Groups groups;
  std::map<std::string, std::size_t> by_cable;
  for (std::size_t index = 0; index < placements.size(); ++index) {
    const std::optional<std::string> cable = cable_of(placements[index]);
    if (!cable) continue;
    const std::size_t group = cable->empty() ? groups.size() : by_cable.emplace(*cable, groups.size()).first->second;
    groups.resize(std::max(groups.size(), group + 1));
    groups[group].push_back(index);
  }
  return groups;
}

}  // namespace

Transports Placement::transports() const {
  Transports all;
  all.add_if(tcp.has_value(), Transport::tcp);
  all.add_if(udp.has_value(), Transport::udp);
  all.add_if(rtu_over_tcp.has_value(), Transport::rtu_over_tcp);
  all.add_if(tcp_gateway.has_value(), Transport::tcp_gateway);
  all.add_if(serial.target.on || rs485.target.on, serial_mode);
  if (bus) all.add(bus->kind);
  return all;
}

Groups serial_groups(std::span<const Placement> placements, SerialPort port) {
  return groups_by(placements, [&](const Placement& each) {
    return each.port(port).target.on ? std::optional(each.port(port).cable) : std::nullopt;
  });
}

Groups gateway_groups(std::span<const Placement> placements, Transport transport) {
  return groups_by(placements, [&](const Placement& each) {
    return each.gateway(transport) ? std::optional(each.gateway(transport)->cable) : std::nullopt;
  });
}

Groups bus_groups(std::span<const Placement> placements) {
  return groups_by(placements, [](const Placement& each) {
    if (!each.bus) return std::optional<std::string>();
    // An interface and a serial port's link might have the same name.
    const bool shares = !each.bus->cable.empty();
    return std::optional(shares ? std::string(name_of(each.bus->kind, transport_names)) + each.bus->cable : "");
  });
}

std::vector<Placement> place(std::span<const PlannedDevice> devices, const Listen& overrides) {
  Claims tcp("TCP");
  Claims udp("UDP");
  const auto services = std::to_array<Service>({
      {Transport::tcp, &Listen::tcp, {true, default_modbus_port}, {&tcp}, "", is_any_device},
      {Transport::udp, &Listen::udp, {true, default_modbus_port}, {&udp}, "", is_any_device},
      {Transport::rtu_over_tcp, &Listen::rtu_over_tcp, {}, {&tcp}, " (RTU over TCP)", has_serial_port},
      {Transport::tcp_gateway, &Listen::tcp_gateway, {}, {&tcp}, " (gateway)", has_serial_port},
      {Transport::socket, &Listen::socket, {}, {&tcp, &udp}, " (socket protocol)", has_socket_protocol},
  });
  std::vector<Placement> placements(devices.size());
  check_serial_ports_exist(devices, overrides);
  place_buses(devices, overrides, tcp, udp, placements);
  for (const bool fixed_ones : {true, false}) {
    for (const Service& service : services) {
      for (std::size_t index = 0; index < devices.size(); ++index)
        place_service(service, devices[index], overrides, fixed_ones, placements[index]);
    }
  }
  for (std::size_t index = 0; index < devices.size(); ++index) {
    const Listen listen = overrides.over(devices[index].listen);
    if (has_serial_port(devices[index]) && listen.serial)
      placements[index].serial = {*listen.serial, listen.serial->path};
    if (has_rs485_port(devices[index]) && listen.rs485) placements[index].rs485 = {*listen.rs485, listen.rs485->path};
    placements[index].serial_mode = listen.serial_mode.value_or(Transport::rtu);
    placements[index].serial_echo = listen.serial_echo.value_or(Echo::automatic);
  }
  check_serial_lines(devices, placements);
  check_profibus_lines(devices, placements);
  return placements;
}

std::optional<Endpoint> place_http(std::span<const PlannedDevice> devices, Listen overrides) {
  for (const PlannedDevice& device : devices) {
    if (!overrides.http) overrides.http = device.listen.http;
  }
  if (devices.size() == 1) overrides = overrides.over(devices.front().listen);
  const Port port = overrides.http.value_or(Port{true, default_http_port});
  return port.on ? std::optional(Endpoint{overrides.bind.value_or(loopback), port.number}) : std::nullopt;
}

void check_http_is_free(const std::optional<Endpoint>& http, std::span<const PlannedDevice> devices,
                        std::span<const Placement> placements) {
  if (!http || http->port == 0) return;
  const auto clashes = [&](const Endpoint& other) {
    return other.port == http->port &&
           (other.address == http->address || other.address.is_any() || http->address.is_any());
  };
  for (std::size_t index = 0; index < placements.size(); ++index) {
    const Placement& place = placements[index];
    const auto gateway_clashes = [&](Transport each) {
      return place.gateway(each) && clashes(place.gateway(each)->endpoint);
    };
    if ((place.tcp && clashes(*place.tcp)) || (place.bus && clashes({place.bus->address, place.bus->port})) ||
        std::ranges::any_of(gateway_transports, gateway_clashes)) {
      fail(
          R"({} and the panel would both listen on TCP {}; start the racks' ports elsewhere, or choose another "http" port)",
          devices[index].name, to_string(*http));
    }
  }
}

std::vector<Placement> place_on_free_ports(std::span<const PlannedDevice> devices, std::size_t virtual_ports,
                                           const Listen& overrides) {
  check_serial_ports_exist(devices, overrides);
  check_buses_exist(devices, overrides);
  const Endpoint any_port{loopback, 0};
  const auto virtual_one = [](const plant::SerialTarget& named) {
    return named.on && !net::has_virtual_ports() ? named : plant::SerialTarget{.on = true, .pty = true};
  };
  std::vector<Placement> placements;
  for (const PlannedDevice& device : devices) {
    const Listen listen = overrides.over(device.listen);
    Placement placement{.tcp = any_port,
                        .udp = any_port,
                        .bus = wanted_bus(device, overrides),
                        .serial_mode = listen.serial_mode.value_or(Transport::rtu),
                        .serial_echo = listen.serial_echo.value_or(Echo::automatic)};
    for (const auto& [transport, port] : {std::pair(Transport::rtu_over_tcp, listen.rtu_over_tcp),
                                          std::pair(Transport::tcp_gateway, listen.tcp_gateway)}) {
      if (port && port->on && has_serial_port(device))
        put(placement, transport, any_port, gateway_cable(transport, device, overrides));
    }
    const plant::SerialTarget serial = listen.serial.value_or(plant::SerialTarget());
    if (has_serial_port(device) && (serial.on || placements.size() < virtual_ports))
      placement.serial = {virtual_one(serial), serial.path};
    if (const auto& rs485 = device.listen.rs485; rs485 && rs485->on)
      placement.rs485 = {virtual_one(*rs485), rs485->path};
    // The ports are fixed, so it is the address that keeps this process apart from others.
    const std::size_t own_block = 0x10000 + static_cast<std::size_t>(os::process_id() % 0xF000) * 0x100;
    if (placement.bus) {
      placement.bus->address = has_socket_protocol(device) ? loopback : loopback.after(own_block + placements.size());
      placement.bus->serial = virtual_one(placement.bus->serial);
    }
    placements.push_back(placement);
  }
  check_serial_lines(devices, placements);
  check_profibus_lines(devices, placements);
  return placements;
}

void fix_endpoints(std::span<const PlannedDevice> devices, const Listen& fixed, std::span<Placement> placements) {
  const auto has_number = [](const std::optional<Port>& port) { return port && port->number != 0; };
  Transports named;
  named.add_if(has_number(fixed.rtu_over_tcp), Transport::rtu_over_tcp);
  named.add_if(has_number(fixed.tcp_gateway), Transport::tcp_gateway);
  named.add_if(has_number(fixed.socket), Transport::socket);
  named.add_if(fixed.profibus && !fixed.profibus->path.empty(), Transport::profibus);
  if (!fixed.bind && !fixed.tcp && !fixed.udp && !fixed.serial && !fixed.rs485 && named.empty()) return;
  const Port any_port{true, 0};
  Listen free{.bind = loopback, .tcp = any_port, .udp = any_port};
  if (!fixed.bind) free.cclink = free.enip = false;  // They keep the addresses that they have.
  const std::vector<Placement> wanted = place(devices, fixed.over(free));
  const auto moves = [&](Transport each) { return named.has(each) || (fixed.bind && each != Transport::profibus); };
  for (std::size_t index = 0; index < placements.size(); ++index) {
    Placement& placement = placements[index];
    placement.tcp = wanted[index].tcp;
    placement.udp = wanted[index].udp;
    if (fixed.serial) placement.serial = wanted[index].serial;
    if (fixed.rs485) placement.rs485 = wanted[index].rs485;
    if (moves(Transport::rtu_over_tcp)) placement.rtu_over_tcp = wanted[index].rtu_over_tcp;
    if (moves(Transport::tcp_gateway)) placement.tcp_gateway = wanted[index].tcp_gateway;
    if (placement.bus && moves(placement.bus->kind)) placement.bus = wanted[index].bus;
  }
}

}  // namespace crevisim::wiring
