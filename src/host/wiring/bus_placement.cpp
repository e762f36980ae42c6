#include "host/wiring/bus_placement.hpp"

#include <map>
#include <set>

#include "base/core/error.hpp"
#include "buses/cclink/mapping.hpp"
#include "buses/profibus/slave.hpp"

namespace crevisim::wiring {
namespace {

std::string_view title_of(Transport bus) {
  return bus == Transport::socket ? "the socket protocol" : name_of(bus, transport_titles);
}

std::string lack_of(Transport bus, const plant::PlannedDevice* planned) {
  const std::optional<Transport> own = planned != nullptr ? planned->device->native_bus() : std::nullopt;
  return formatted("lacks {}{}", title_of(bus),
                   own ? formatted("; it has {} (--{})", title_of(*own), name_of(*own, transport_names)) : "");
}

void check_fit(const plant::PlannedDevice& planned, Transport bus) {
  try {
    if (bus == Transport::cclink) cclink::occupied_stations(station::station_of(*planned.device).value());
    if (bus == Transport::profibus) profibus::check_rack_fits(station::station_of(*planned.device).value().rack());
  } catch (const Error& error) {
    fail("{}: {}", planned.name, error.what());
  }
}

void check_profibus_line(std::span<const plant::PlannedDevice> devices, std::span<const Placement> placements,
                         std::span<const std::size_t> line) {
  const BusPlace& first = placements[line.front()].bus.value();
  const auto settings = [&](std::size_t index) {
    return std::pair(placements[index].bus.value().serial.pty,
                     station::station_of(*devices[index].device).value().settings().baud);
  };
  std::map<std::uint8_t, std::size_t> addresses;
  for (const std::size_t index : line) {
    if (settings(index) != settings(line.front())) {
      fail("{} and {} share the PROFIBUS line {}, so they must name it alike and have one baud rate",
           devices[line.front()].name, devices[index].name, first.cable);
    }
    if (devices[index].dip() > profibus::last_address) {
      fail("{} would have the PROFIBUS address {}, and the last is {}", devices[index].name, devices[index].dip(),
           profibus::last_address);
    }
    const std::uint8_t address = profibus::address_from_dip(devices[index].dip());
    if (const auto [other, is_new] = addresses.emplace(address, index); !is_new) {
      fail(
          R"({} and {} both have the address {} on the PROFIBUS line {}; give each its own, as in "signals": {{"dip": 8}})",
          devices[other->second].name, devices[index].name, address, first.cable);
    }
  }
}

}  // namespace

void check_buses_exist(std::span<const plant::PlannedDevice> devices, const plant::Listen& overrides) {
  for (const Transport bus : overrides.native_buses()) {
    if (std::ranges::any_of(devices, [&](const auto& planned) { return planned.device->native_bus() == bus; }))
      continue;
    const bool alone = devices.size() == 1;
    fail("--{}: {} {}", name_of(bus, transport_names),
         alone ? "the " + devices.front().device->describe({}).model : "every rack",
         lack_of(bus, alone ? devices.data() : nullptr));
  }
}

std::optional<BusPlace> wanted_bus(const plant::PlannedDevice& planned, const plant::Listen& overrides) {
  const std::optional<Transport> own = planned.device->native_bus();
  for (const Transport bus : planned.listen.native_buses()) {
    if (bus != own)
      fail("{} is a {}, and {}", planned.name, planned.device->describe({}).model, lack_of(bus, &planned));
  }
  const plant::Listen listen = overrides.over(planned.listen);
  if (!own || std::ranges::count(listen.native_buses(), *own) == 0) return std::nullopt;
  check_fit(planned, *own);
  BusPlace place{.kind = *own};
  if (own == Transport::ethercat) place.cable = listen.ethercat.value();
  if (own == Transport::profibus) {
    place.serial = listen.profibus.value();
    place.cable = place.serial.path;
  }
  return place;
}

void check_profibus_lines(std::span<const plant::PlannedDevice> devices, std::span<const Placement> placements) {
  std::set<std::string> of_modbus;
  for (const Placement& placement : placements) of_modbus.insert({placement.serial.cable, placement.rs485.cable});
  for (const std::vector<std::size_t>& line : bus_groups(placements)) {
    const BusPlace& place = placements[line.front()].bus.value();
    if (place.kind != Transport::profibus) continue;
    if (!place.cable.empty() && of_modbus.contains(place.cable))
      fail("the serial port {} cannot carry both Modbus and PROFIBUS; give each its own", place.cable);
    check_profibus_line(devices, placements, line);
  }
}

}  // namespace crevisim::wiring
