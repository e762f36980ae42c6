#pragma once

#include "host/wiring/placement.hpp"

/// Which racks are served on their native bus. Each of these throws an Error for what cannot be.
namespace crevisim::wiring {

/// Some device has each bus that the command line asks for.
void check_buses_exist(std::span<const plant::PlannedDevice> devices, const plant::Listen& overrides);

/// The command line switches a bus on for the racks that have it, and a rack's own file for that rack. The address is
/// left for the caller.
std::optional<BusPlace> wanted_bus(const plant::PlannedDevice& planned, const plant::Listen& overrides);

/// The stations of a line agree on it, and have an address each.
void check_profibus_lines(std::span<const plant::PlannedDevice> devices, std::span<const Placement> placements);

}  // namespace crevisim::wiring
