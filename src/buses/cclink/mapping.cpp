#include "buses/cclink/mapping.hpp"

#include "base/core/error.hpp"

namespace crevisim::cclink {
namespace {

using rack::Direction;

bool is_digital(const rack::Rack& rack, std::size_t slot) { return station::is_digital(rack.module(slot).spec()); }

}  // namespace

Place place_of(const rack::Rack& rack, std::size_t slot, Direction direction) {
  Place place{.in_bits = is_digital(rack, slot)};
  for (std::size_t earlier = 0; earlier < slot; ++earlier) {
    if (is_digital(rack, earlier) == place.in_bits) place.offset += rack.module(earlier).spec().bytes_of(direction);
  }
  return place;
}

std::size_t occupied_stations(const station::Station& station) {
  const rack::Rack& rack = station.rack();
  std::size_t needed = 1;
  for (std::size_t slot = 0; slot < rack.slot_count(); ++slot) {
    for (const Direction direction : {Direction::in, Direction::out}) {
      const Place place = place_of(rack, slot, direction);
      const std::size_t each = place.in_bits ? bit_bytes_of_a_station : word_bytes_of_a_station;
      needed = std::max(needed, (place.offset + rack.module(slot).spec().bytes_of(direction) + each - 1) / each);
    }
  }
  const std::size_t most = station.settings().stations.value_or(adapter::NativeBusSpec::most_stations);
  if (needed > most) {
    fail("on CC-Link these modules need {} stations of 64 points and 32 words, and the rack can occupy {}", needed,
         most);
  }
  return station.settings().stations.value_or(needed);
}

std::string device_name(const rack::Rack& rack, std::size_t slot, Direction direction, std::size_t bit) {
  const Place place = place_of(rack, slot, direction);
  const std::size_t at = 8 * place.offset + bit;
  if (place.in_bits) return formatted("{}{:X}", direction == Direction::in ? "RX" : "RY", at);
  return formatted("{}{:X}{}", direction == Direction::in ? "RWr" : "RWw", at / 16,
                   at % 16 == 0 ? "" : formatted(".{:X}", at % 16));
}

void gather_inputs(const rack::Rack& rack, ByteSpan rwr, ByteSpan rx) {
  for (std::size_t slot = 0; slot < rack.slot_count(); ++slot) {
    const Place place = place_of(rack, slot, Direction::in);
    const ByteSpan area = place.in_bits ? rx : rwr;
    const ByteView data = rack.data(slot, Direction::in);
    if (place.offset + data.size() <= area.size()) std::ranges::copy(data, area.subspan(place.offset).begin());
  }
}

void scatter_outputs(station::Station& station, ByteView rww, ByteView ry, Time now) {
  const rack::Rack& rack = station.rack();
  for (std::size_t slot = 0; slot < rack.slot_count(); ++slot) {
    const Place place = place_of(rack, slot, Direction::out);
    const ByteView area = place.in_bits ? ry : rww;
    const std::size_t size = rack.data(slot, Direction::out).size();
    if (place.offset + size <= area.size())
      station.write_outputs(rack.offset(slot, Direction::out), area.subspan(place.offset, size), now);
  }
}

}  // namespace crevisim::cclink
