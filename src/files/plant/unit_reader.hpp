#pragma once

#include "devices/iolink/unit_spec.hpp"
#include "files/plant/tag_reader.hpp"
#include "files/profile/catalogue.hpp"

namespace crevisim::plant {

/// The keys of an IO-Link master that describe its hardware. The plant reader sees to the others.
inline constexpr auto unit_keys = std::to_array<std::string_view>(
    {"adapter", "modules", "ports", "settings", "serial_number", "mac", "ip", "netmask", "gateway", "quirks"});

iolink::UnitSpec read_unit_spec(const json::Field& field, std::shared_ptr<const iolink::MasterSpec> master,
                                const profile::Catalogue& catalogue, TagDetails& details,
                                std::vector<std::string>& warnings);

}  // namespace crevisim::plant
