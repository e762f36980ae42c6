#pragma once

#include "buses/ethercat/layout.hpp"

namespace crevisim::ethercat {

/// The controller's own settings, with which the EEPROM starts. Their checksum follows.
inline constexpr std::size_t sii_configuration_bytes = 14;
inline constexpr std::size_t sii_alias_byte = 8;

std::uint8_t sii_checksum(ByteView configuration);

/// The slave information interface: the whole content of the controller's EEPROM.
Bytes sii_of(const Layout& layout);

}  // namespace crevisim::ethercat
