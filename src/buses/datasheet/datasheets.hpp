#pragma once

#include <string>

#include "buses/station/station.hpp"

/// The device descriptions that engineering tools read, each made for one rack.
namespace crevisim::datasheet {

/// For EtherNet/IP.
std::string eds_of(const station::Station& station);
/// For EtherCAT.
std::string esi_of(const station::Station& station);
/// For PROFIBUS DP. Throws an Error if the rack does not fit that bus.
std::string gsd_of(const station::Station& station, adapter::IdentifierForm form);

}  // namespace crevisim::datasheet
