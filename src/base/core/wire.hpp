#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>

#include "base/core/bytes.hpp"
#include "base/core/endpoint.hpp"
#include "base/core/pinned.hpp"
#include "base/core/time.hpp"

namespace crevisim {

enum class Ending : std::uint8_t {
  close,  ///< FIN, after what was sent.
  reset,  ///< RST.
};

/// Whether a peer can still hear an answer.
enum class Heed : std::uint8_t { listening, gone, not_known_yet };

/// The way to one peer. Protocols write to it without knowing whether it is a socket, a port or memory.
class Wire : Pinned {
 public:
  virtual ~Wire() = default;

  virtual void send(ByteView bytes) = 0;
  /// Nothing more is received after this. The receiver is destroyed later, never inside the call.
  virtual void end(Ending /*how*/) {}
  /// Stops or resumes reading, so that the peer's own stack slows it down.
  virtual void hold_input(bool /*held*/) {}

  /// Bytes that were sent but which the peer has not taken yet.
  [[nodiscard]] virtual std::size_t backlog() const { return 0; }
  /// The peer has hung up, though the loop has not come round to it yet.
  [[nodiscard]] virtual bool abandoned() const { return false; }
  /// A peer that has only shut down its sending side is still listening. Finding that out may take a round trip.
  [[nodiscard]] virtual Heed heed() { return Heed::listening; }
  /// A pause inside a frame does no harm, as on a pseudo-terminal.
  [[nodiscard]] virtual bool is_timeless() const { return false; }
  [[nodiscard]] virtual Endpoint peer() const { return {}; }
  [[nodiscard]] virtual Endpoint local() const { return {}; }
};

/// What a wire hands its bytes to. Its destruction tells it that the peer has gone.
class Receiver : Pinned {
 public:
  virtual ~Receiver() = default;

  virtual void receive(ByteView bytes) = 0;
  /// All that was sent has been handed to the peer, after a time in which it could not be.
  virtual void drained() {}
  /// The peer will send no more. With true the wire stays for what is still to be sent, until it is ended.
  virtual bool outlasts_input() { return false; }
};

/// Makes what will receive from a wire that has just come to be.
using Accept = std::function<std::unique_ptr<Receiver>(Wire& wire)>;
/// Takes the reason, in words for the user.
using Complain = std::function<void(const std::string& why)>;

/// Opens a wire to a peer, as often as it is asked to.
class Way : Pinned {
 public:
  virtual ~Way() = default;

  /// Calls `accept` or `complain`, at once or later.
  virtual void open(Accept accept, Complain complain) = 0;
  /// Gives the attempt up, or ends the wire.
  virtual void close() = 0;
  /// How many addresses the peer is known to have.
  [[nodiscard]] virtual std::size_t addresses() const { return 1; }
  /// The next open() starts with the next of them.
  virtual void move_on() {}
};

/// Whether a serial line hands back what is sent on it, as many two-wire RS-485 adapters do.
enum class Echo : std::uint8_t { automatic, on, off };
inline constexpr auto echo_names = std::to_array<std::string_view>({"auto", "on", "off"});

enum class Parity : std::uint8_t { none, odd, even };

/// A serial line of 8 data bits.
struct LineSettings {
  std::uint32_t baud = 115200;
  Parity parity = Parity::none;
  std::uint8_t stop_bits = 1;
  std::uint8_t gap_bits = 0;  ///< The silence before a reply, where that is not Modbus's.

  /// A character is 11 bits (Modbus over serial line, 2.5.1).
  [[nodiscard]] Duration character_time() const { return Duration(11s) / baud; }
  /// What a byte really takes with these settings: 10 bits for 8N1.
  [[nodiscard]] Duration byte_time() const {
    return Duration(1s) * (9 + stop_bits + (parity == Parity::none ? 0 : 1)) / baud;
  }
  /// 3.5 characters, but fixed above 19200 baud (Modbus over serial line, 2.5.1.1).
  [[nodiscard]] Duration frame_gap() const {
    if (gap_bits > 0) return Duration(1s) * gap_bits / baud;
    return baud > 19200 ? Duration(1750us) : character_time() * 7 / 2;
  }

  bool operator==(const LineSettings&) const = default;
};

/// "115200 8N1"
inline std::string to_string(const LineSettings& line) {
  return std::to_string(line.baud) + " 8" + "NOE"[static_cast<int>(line.parity)] + std::to_string(line.stop_bits);
}

}  // namespace crevisim
