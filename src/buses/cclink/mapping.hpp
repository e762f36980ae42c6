#pragma once

#include "buses/station/station.hpp"

/// Where a rack's data lies in the link devices. Digital modules fill RX and RY, and all others RWr and RWw.
namespace crevisim::cclink {

inline constexpr std::size_t bit_bytes_of_a_station = 8;
inline constexpr std::size_t word_bytes_of_a_station = 64;

struct Place {
  bool in_bits = false;
  std::size_t offset = 0;  ///< In bytes, from the slave's first station.
};

Place place_of(const rack::Rack& rack, std::size_t slot, rack::Direction direction);

/// The fewest that hold the rack, unless its file says more. Throws an Error if the rack does not fit.
std::size_t occupied_stations(const station::Station& station);

/// "RX1F" or "RWw3", for a bit of a slot's data.
std::string device_name(const rack::Rack& rack, std::size_t slot, rack::Direction direction, std::size_t bit);

/// Both pass over a module that does not fit, as a swapped one may not.
void gather_inputs(const rack::Rack& rack, ByteSpan rwr, ByteSpan rx);
void scatter_outputs(station::Station& station, ByteView rww, ByteView ry, Time now);

}  // namespace crevisim::cclink
