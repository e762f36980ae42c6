#pragma once

#include <variant>

#include "buses/enip/cip.hpp"
#include "buses/station/station.hpp"

namespace crevisim::enip {

/// What names a connection.
struct Triad {
  std::uint16_t serial = 0;
  std::uint16_t vendor = 0;
  std::uint32_t originator = 0;

  static Triad take(Cursor& in) { return {in.u16(), in.u16(), in.u32()}; }
  void put(Writer& out) const { out.u16(serial).u16(vendor).u32(originator); }
  bool operator==(const Triad&) const = default;
};

enum class Role : std::uint8_t { messaging, owner, input_only, listen_only };

/// The assembly instances. The two heartbeats are assumed.
inline constexpr std::uint16_t input_assembly = 1;
inline constexpr std::uint16_t output_assembly = 2;
inline constexpr std::uint16_t input_only_heartbeat = 198;
inline constexpr std::uint16_t listen_only_heartbeat = 199;

inline constexpr Duration shortest_interval = 1ms;
inline constexpr Duration longest_io_interval = 10s;
inline constexpr std::size_t sequence_count_size = 2;
inline constexpr std::size_t run_idle_size = 4;
/// What fits one Ethernet frame behind the headers of class 1.
inline constexpr std::size_t largest_io_size = 1454;

/// What stands before the data.
constexpr std::size_t io_header_size(rack::Direction direction) {
  return sequence_count_size + (direction == rack::Direction::out ? run_idle_size : 0);
}
/// How much of that image a connection can carry.
inline std::size_t most_connected_bytes(const station::Station& station, rack::Direction direction) {
  return std::min(station.image(direction).size(), largest_io_size - io_header_size(direction));
}
/// A warning, if no connection can carry the whole rack.
std::optional<std::string> too_large_for_a_connection(const station::Station& station);

struct ForwardOpen {
  /// One direction of a connection.
  struct Way {
    enum class Type : std::uint8_t { null, multicast, point_to_point, reserved };

    std::uint32_t id = 0;
    std::chrono::microseconds interval{};
    std::size_t size = 0;
    Type type = Type::null;
  };

  Triad triad;
  Way to_target;
  Way to_originator;
  Duration timeout{};
  Role role = Role::messaging;
};

/// A connection failure, with the extended status first in `words`.
Reply connection_failure(const Triad& triad, Words words, std::string why);

/// The request if this rack could serve it, whatever other connections there are; or else the refusal.
std::variant<ForwardOpen, Reply> check_forward_open(const Request& request, const station::Station& station);

}  // namespace crevisim::enip
