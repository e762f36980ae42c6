#include "host/wiring/serial_placement.hpp"

#include <map>

#include "base/core/error.hpp"

namespace crevisim::wiring {
namespace {

void check_stations_differ(std::span<const plant::PlannedDevice> devices, std::span<const std::size_t> line,
                           SerialPort port, std::string_view place) {
  std::map<std::uint8_t, std::size_t> stations;
  for (const std::size_t index : line) {
    const std::uint8_t station = devices[index].device->presence().on(port).station;
    if (const auto [other, is_new] = stations.emplace(station, index); !is_new) {
      fail(R"({} and {} are both station {} on {}; give each its own "station")", devices[other->second].name,
           devices[index].name, station, place);
    }
  }
}

void check_ports(std::span<const plant::PlannedDevice> devices, std::span<const Placement> placements) {
  std::map<std::string, std::size_t> users;
  for (const SerialPort port : serial_ports) {
    for (const std::vector<std::size_t>& line : serial_groups(placements, port)) {
      const Placement& first = placements[line.front()];
      const auto& [target, cable] = first.port(port);
      if (const auto [other, is_new] = users.emplace(cable, line.front()); !is_new && !cable.empty()) {
        fail(
            R"({} is the "serial" of {} and the "rs485" of {}; on a shared line give a GN-948x "serial" with "serial_port": "rs485")",
            cable, devices[other->second].name, devices[line.front()].name);
      }
      for (const std::size_t index : line) {
        if (first.serial_mode != placements[index].serial_mode ||
            target.pty != placements[index].port(port).target.pty) {
          fail("{} and {} share the serial port {}, so they must name it alike and have one serial_mode",
               devices[line.front()].name, devices[index].name, cable);
        }
      }
      check_stations_differ(devices, line, port, "the serial port " + cable);
    }
  }
}

}  // namespace

void check_serial_ports_exist(std::span<const plant::PlannedDevice> devices, const plant::Listen& overrides) {
  const auto check = [&](auto has, auto asks, std::string_view lack) {
    const bool none_has = std::ranges::none_of(devices, has);
    for (const plant::PlannedDevice& planned : devices) {
      if (!has(planned) && (asks(planned.listen) || (none_has && asks(overrides))))
        fail("{} is a {}, which has {}", planned.name, planned.device->describe({}).model, lack);
    }
  };
  const auto is_on = [](const auto& setting) { return setting && setting->on; };
  check(
      has_serial_port,
      [&](const plant::Listen& listen) {
        return is_on(listen.serial) || is_on(listen.rtu_over_tcp) || is_on(listen.tcp_gateway);
      },
      "no serial port; use TCP or UDP");
  check(
      has_rs485_port, [&](const plant::Listen& listen) { return is_on(listen.rs485); },
      R"(no RS-485 port beside its "serial"; only a GN-948x whose "serial_port" is rs232 has one)");
}

void check_serial_lines(std::span<const plant::PlannedDevice> devices, std::span<const Placement> placements) {
  check_ports(devices, placements);
  for (const Transport transport : gateway_transports) {
    for (const std::vector<std::size_t>& line : gateway_groups(placements, transport)) {
      const Placement& first = placements[line.front()];
      const std::string& cable = first.gateway(transport).value().cable;
      for (const std::size_t index : line) {
        if (transport == Transport::rtu_over_tcp && first.serial_mode != placements[index].serial_mode)
          fail("{} and {} share {}, so they must have one serial_mode", devices[line.front()].name, devices[index].name,
               cable);
      }
      check_stations_differ(devices, line, SerialPort::serial, cable);
    }
  }
}

}  // namespace crevisim::wiring
