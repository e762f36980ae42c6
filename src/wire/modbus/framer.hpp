#pragma once

#include <memory>

#include "base/core/pinned.hpp"
#include "base/core/time.hpp"
#include "base/core/wire.hpp"
#include "wire/modbus/protocol.hpp"

namespace crevisim::modbus {

inline constexpr std::size_t mbap_size = 7;
inline constexpr std::size_t max_mbap_size = mbap_size + max_pdu_size;
inline constexpr std::size_t max_rtu_size = 1 + max_pdu_size + 2;
inline constexpr std::size_t max_ascii_size = 1 + 2 * (1 + max_pdu_size + 1) + 2;

using FrameBytes = SmallBytes<max_ascii_size>;

struct alignas(4) Header {
  std::uint16_t transaction = 0;  ///< TCP and UDP only.
  std::uint8_t unit = 0;          ///< The station number on a serial line.
};

/// What a framer found. Its views last until the framer is next called.
struct Frame {
  enum class Status : std::uint8_t {
    good,
    damaged,         ///< Noise or a wrong checksum.
    other_protocol,  ///< An MBAP protocol id other than 0.
    hopeless,        ///< An MBAP length that no frame has: the stream cannot be followed any more.
  };

  Status status = Status::good;
  Header header;
  ByteView pdu;  ///< Not empty in a good frame.
  ByteView raw;
};

/// Cuts a stream of bytes into frames, wherever the stream was split.
class Framer : Pinned {
 public:
  virtual ~Framer() = default;

  /// Takes bytes from the front of `input` until it has a frame. Returns nothing once `input` is used up.
  virtual std::optional<Frame> next(ByteView& input) = 0;
  /// Forgets a half-received frame.
  virtual void reset() = 0;

  /// How much silence would tell the framer something; nothing if it is not waiting for any.
  [[nodiscard]] virtual std::optional<Duration> patience(const LineSettings& /*line*/) const { return std::nullopt; }
  /// That silence has passed. Call next() again.
  virtual void silence() {}
};

std::unique_ptr<Framer> make_framer(Transport transport);

/// Appends the frame that carries `pdu` on `transport`.
void put_frame(FrameBytes& frame, Transport transport, Header header, ByteView pdu);

}  // namespace crevisim::modbus
