#pragma once

#include <string>

#include "base/core/endpoint.hpp"
#include "base/core/pinned.hpp"
#include "base/core/severity.hpp"
#include "base/core/time.hpp"

namespace crevisim {

struct BusRoute {
  Endpoint local;  ///< The device's own address, even for a broadcast.
  Endpoint peer;
  std::uint64_t stream = 0;  ///< A TCP connection, or 0 for a datagram.

  bool operator==(const BusRoute&) const = default;
};

/// What became of a message, in words for whoever debugs the master.
struct BusOutcome {
  enum class Kind : std::uint8_t { taken, ignored, refused, malformed };

  Kind kind = Kind::taken;
  std::string asked;
  std::string answer;
};

/// A native bus's way out.
class BusOutlet : Pinned {
 public:
  virtual ~BusOutlet() = default;

  virtual void send(const BusRoute& route, ByteView message) = 0;
  /// The bus is told that the stream has ended, as for any other cause.
  virtual void hang_up(std::uint64_t stream, std::string_view why) = 0;
  virtual void notice(Severity severity, std::string_view text) = 0;
};

/// The protocol of an adapter's own bus. Like a device, it does no I/O and reads no clock.
class NativeBus : Pinned {
 public:
  virtual ~NativeBus() = default;

  virtual BusOutcome receive(const BusRoute& route, ByteView message, Time now) = 0;
  /// The device has restarted or lost power.
  virtual void restart() = 0;
  /// Back to what the rack file says.
  virtual void forget() { restart(); }
  /// A switch has been moved, or a rack fault has come or gone.
  virtual void device_changed(Time /*now*/) {}

  [[nodiscard]] virtual Time next_deadline() const = 0;
  virtual void advance(Time now) = 0;

  // For a bus that also runs over TCP
  [[nodiscard]] virtual std::size_t most_streams() const { return 16; }
  virtual void stream_began(std::uint64_t /*stream*/, Time /*now*/) {}
  virtual void stream_ended(std::uint64_t /*stream*/) {}
  /// The size of the message that starts with `bytes`, or more than they have if it is too early to tell.
  [[nodiscard]] virtual std::size_t message_size(ByteView bytes) const { return bytes.size(); }
};

}  // namespace crevisim
