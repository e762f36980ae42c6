#pragma once

#include "base/json/field.hpp"
#include "devices/adapter/rack_spec.hpp"
#include "files/plant/module_port_reader.hpp"
#include "files/plant/tag_reader.hpp"
#include "files/profile/catalogue.hpp"

namespace crevisim::plant {

/// The keys of a rack that describe its hardware. The plant reader sees to the others.
inline constexpr auto rack_keys = std::to_array<std::string_view>(
    {"adapter", "modules", "serial_number", "mac", "station", "ip", "netmask", "gateway", "bootp", "serial_port",
     "registers", "quirks", "native_bus", "program"});

adapter::RackSpec read_rack_spec(const json::Field& field, const profile::Catalogue& catalogue, TagDetails& details,
                                 std::vector<ModulePort>& ports);

}  // namespace crevisim::plant
