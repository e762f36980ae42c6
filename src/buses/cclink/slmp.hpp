#pragma once

#include <map>

#include "buses/cclink/cyclic_frames.hpp"
#include "buses/station/station.hpp"
#include "devices/device/native_bus.hpp"

namespace crevisim::cclink {

inline constexpr std::uint16_t slmp_port = 61451;

Product product_of(const station::Station& station);

/// Node search and set-IP. Every reply is a broadcast.
class Slmp {
 public:
  Slmp(station::Station station, BusOutlet& outlet) : station_(station), outlet_(&outlet) {}

  BusOutcome receive(const BusRoute& route, ByteView datagram, Time now);
  void restart() { waiting_.clear(); }
  [[nodiscard]] Time next_deadline() const { return waiting_.empty() ? never : waiting_.begin()->first; }
  void advance(Time now);

 private:
  struct Request;

  BusOutcome search(const Request& request, Time now);
  BusOutcome set_ip(const Request& request, Time now);

  station::Station station_;
  BusOutlet* outlet_;
  std::multimap<Time, std::pair<BusRoute, Bytes>> waiting_;
};

}  // namespace crevisim::cclink
