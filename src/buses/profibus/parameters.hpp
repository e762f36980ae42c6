#pragma once

#include <string>
#include <variant>

#include "buses/station/station.hpp"

/// The data of Set_Prm.
namespace crevisim::profibus {

inline constexpr std::size_t standard_parameter_bytes = 7;
/// Three DP-V1 status bytes, and the M9222's three parameters. The slots' follow.
inline constexpr std::size_t own_parameter_bytes = 6;
inline constexpr std::uint8_t lock_flag = 0x80;
inline constexpr std::uint8_t unlock_flag = 0x40;
inline constexpr std::size_t response_delay_byte = 3;

struct Parameters {
  Duration watchdog{};  ///< Zero when it is off.
  std::uint8_t groups = 0;
  bool may_sync = false;
  bool may_freeze = false;
  bool dpv1 = false;
  // M9222 manual, 3.1
  bool big_endian = true;
  bool hot_swap_off = false;
  bool holds_outputs = false;
};

struct ParameterFault {
  bool unsupported = false;  ///< They are well formed, but ask for what the slave cannot do.
  std::string why;
};

/// For a request that locks the slave, and has the standard bytes at least.
std::variant<Parameters, ParameterFault> read_parameters(ByteView data, const station::Station& station);

/// How many bytes follow the standard ones for this rack.
std::size_t user_parameter_bytes(const rack::Rack& rack);
/// The same for a master that leaves out those that it may.
std::size_t fewest_user_parameter_bytes(const rack::Rack& rack);

/// Throws an Error if the rack's parameters or identifiers do not fit their telegrams.
void check_rack_fits(const rack::Rack& rack);

}  // namespace crevisim::profibus
