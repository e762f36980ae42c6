#pragma once

#include <cstddef>

#include "buses/ethercat/layout.hpp"

/// The addresses of a slave controller's registers.
namespace crevisim::ethercat::reg {

inline constexpr std::size_t type = 0x0000;
inline constexpr std::size_t station_address = 0x0010;
inline constexpr std::size_t alias = 0x0012;
inline constexpr std::size_t dl_control = 0x0100;
inline constexpr std::size_t port_loops = 0x0101;
inline constexpr std::size_t alias_enable = 0x0103;
inline constexpr std::size_t dl_status = 0x0110;
inline constexpr std::size_t al_control = 0x0120;
inline constexpr std::size_t al_status = 0x0130;
inline constexpr std::size_t al_status_code = 0x0134;
inline constexpr std::size_t pdi_control = 0x0140;
inline constexpr std::size_t event_mask = 0x0200;
inline constexpr std::size_t event_request = 0x0210;
inline constexpr std::size_t error_counters = 0x0300;
inline constexpr std::size_t processing_errors = 0x030C;
inline constexpr std::size_t lost_links = 0x0310;
inline constexpr std::size_t watchdog_divider = 0x0400;
inline constexpr std::size_t pdi_watchdog_time = 0x0410;
inline constexpr std::size_t watchdog_time = 0x0420;
inline constexpr std::size_t watchdog_status = 0x0440;
inline constexpr std::size_t watchdog_counter = 0x0442;
inline constexpr std::size_t eeprom_owner = 0x0500;
inline constexpr std::size_t eeprom_control = 0x0502;
inline constexpr std::size_t eeprom_address = 0x0504;
inline constexpr std::size_t eeprom_data = 0x0508;
inline constexpr std::size_t fmmus = 0x0600;
inline constexpr std::size_t fmmu_size = 16;
inline constexpr std::size_t sync_managers = 0x0800;
inline constexpr std::size_t sync_manager_size = 8;
inline constexpr std::size_t user_ram = 0x0F80;

// Within a sync manager
inline constexpr std::size_t status = 5;
inline constexpr std::size_t activate = 6;
inline constexpr std::size_t firmware_control = 7;

constexpr std::size_t of(Channel channel, std::size_t offset = 0) {
  return sync_managers + sync_manager_size * static_cast<std::size_t>(channel) + offset;
}

}  // namespace crevisim::ethercat::reg
