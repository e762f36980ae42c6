#pragma once

#include <span>
#include <vector>

#include "profile/plant.hpp"

namespace crevisim::wiring {

inline constexpr std::uint16_t default_modbus_port = 1502;

/// Where a device's native bus is going to be served.
struct BusPlace {
  Transport kind = Transport::cclink;
  IpAddress address;       ///< For a bus over IP.
  std::uint16_t port = 0;  ///< For the socket protocol. The others keep to their standard ports.
  profile::SerialTarget serial;
  std::string cable;  ///< An interface, or a serial port's name. Devices with the same one share it.
};

/// Where one device is going to listen. Port 0 stands for any free one.
struct Placement {
  std::optional<Endpoint> tcp;
  std::optional<Endpoint> udp;
  std::optional<Endpoint> rtu_over_tcp;
  std::optional<Endpoint> socket;  ///< The socket protocol's, which `bus` repeats.
  std::optional<BusPlace> bus;
  profile::SerialTarget serial;
  std::string serial_cable;  ///< Devices with the same one share the port.
  Transport serial_mode = Transport::rtu;

  [[nodiscard]] Transports transports() const;
};

/// The devices on each Modbus serial port, and on each medium of a native bus, in the plant's order.
using Groups = std::vector<std::vector<std::size_t>>;
Groups serial_groups(std::span<const Placement> placements);
Groups bus_groups(std::span<const Placement> placements);

/// Lays `overrides` over what the file says. Devices whose port the file does not fix count up from the default,
/// on each address anew. Throws an Error that names both devices if two would collide.
std::vector<Placement> place(std::span<const profile::PlannedDevice> devices, const profile::Listen& overrides);
/// For tests that may run side by side: every device on free loopback ports. Those whose file gives them a serial
/// port get a virtual one, and so do the first `serial_ports`. A native bus gets a loopback address or a virtual port
/// of its own, but EtherCAT stays on the interface that its file names.
std::vector<Placement> place_on_free_ports(std::span<const profile::PlannedDevice> devices, std::size_t serial_ports);
/// Moves such placements to the address, the Modbus ports and the serial port that `fixed` names, as place() would.
void fix_endpoints(std::span<const profile::PlannedDevice> devices, const profile::Listen& fixed,
                   std::span<Placement> placements);

}  // namespace crevisim::wiring
