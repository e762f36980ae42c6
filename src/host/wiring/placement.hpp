#pragma once

#include <span>
#include <vector>

#include "files/plant/plant.hpp"

namespace crevisim::wiring {

inline constexpr std::uint16_t default_modbus_port = 1502;
inline constexpr std::uint16_t default_http_port = 8502;

/// Where a device's native bus is going to be served.
struct BusPlace {
  Transport kind = Transport::cclink;
  IpAddress address;       ///< For a bus over IP.
  std::uint16_t port = 0;  ///< For the socket protocol. The others keep to their standard ports.
  plant::SerialTarget serial;
  std::string cable;  ///< An interface, or a serial port's name. Devices with the same one share it.

  bool operator==(const BusPlace&) const = default;
};

/// A TCP port that leads to a device's serial port.
struct GatewayPlace {
  Endpoint endpoint;
  std::string cable;  ///< Devices with the same one share the port, unless it is empty.

  bool operator==(const GatewayPlace&) const = default;
};
inline constexpr auto gateway_transports = std::to_array({Transport::rtu_over_tcp, Transport::tcp_gateway});

struct SerialPlace {
  plant::SerialTarget target;
  std::string cable;  ///< Devices with the same one share the port, unless it is empty.

  bool operator==(const SerialPlace&) const = default;
};

/// Where one device is going to listen. Port 0 stands for any free one.
struct Placement {
  std::optional<Endpoint> tcp;
  std::optional<Endpoint> udp;
  std::optional<GatewayPlace> rtu_over_tcp;
  std::optional<GatewayPlace> tcp_gateway;
  std::optional<BusPlace> bus;
  SerialPlace serial;
  SerialPlace rs485;
  Transport serial_mode = Transport::rtu;
  Echo serial_echo = Echo::automatic;

  [[nodiscard]] const std::optional<GatewayPlace>& gateway(Transport transport) const {
    return transport == Transport::tcp_gateway ? tcp_gateway : rtu_over_tcp;
  }
  [[nodiscard]] const SerialPlace& port(SerialPort which) const { return which == SerialPort::rs485 ? rs485 : serial; }
  [[nodiscard]] Transports transports() const;
  bool operator==(const Placement&) const = default;
};

/// The devices on each Modbus serial port, behind each gateway, and on each medium of a native bus, in the plant's
/// order.
using Groups = std::vector<std::vector<std::size_t>>;
Groups serial_groups(std::span<const Placement> placements, SerialPort port);
Groups gateway_groups(std::span<const Placement> placements, Transport transport);
Groups bus_groups(std::span<const Placement> placements);

/// Lays `overrides` over what the file says. Devices whose port the file does not fix count up from the default,
/// on each address anew. Throws an Error that names both devices if two would collide.
std::vector<Placement> place(std::span<const plant::PlannedDevice> devices, const plant::Listen& overrides);
/// It follows a single rack's address, but no address of a plant's many. Nothing if it is off.
std::optional<Endpoint> place_http(std::span<const plant::PlannedDevice> devices, plant::Listen overrides);
/// Throws an Error if a device would listen there.
void check_http_is_free(const std::optional<Endpoint>& http, std::span<const plant::PlannedDevice> devices,
                        std::span<const Placement> placements);
/// For tests that may run side by side: every device on free loopback ports. Those whose file gives them a serial
/// port get a virtual one, and so do the first `virtual_ports`. A native bus gets a loopback address or a virtual port
/// of its own, but EtherCAT stays on the interface that its file names. Without virtual ports, so do serial lines.
/// `overrides` switch transports on and off for the devices that have them.
std::vector<Placement> place_on_free_ports(std::span<const plant::PlannedDevice> devices, std::size_t virtual_ports,
                                           const plant::Listen& overrides = {});
/// Moves such placements to the address, the ports and the serial ports that `fixed` names, as place() would.
void fix_endpoints(std::span<const plant::PlannedDevice> devices, const plant::Listen& fixed,
                   std::span<Placement> placements);

}  // namespace crevisim::wiring
