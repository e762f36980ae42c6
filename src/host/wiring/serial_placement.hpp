#pragma once

#include "host/wiring/placement.hpp"

/// The checks of Modbus serial ports and gateways. They throw an Error that names the devices.
namespace crevisim::wiring {

inline bool has_serial_port(const plant::PlannedDevice& planned) { return planned.device->presence().has_serial_port; }
inline bool has_rs485_port(const plant::PlannedDevice& planned) { return planned.device->presence().rs485.has_value(); }

/// The command line gives a port to the devices that have one.
void check_serial_ports_exist(std::span<const plant::PlannedDevice> devices, const plant::Listen& overrides);
void check_serial_lines(std::span<const plant::PlannedDevice> devices, std::span<const Placement> placements);

}  // namespace crevisim::wiring
