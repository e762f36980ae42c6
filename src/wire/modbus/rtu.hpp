#pragma once

#include "wire/modbus/framer.hpp"

namespace crevisim::modbus {

/// RTU requests. A pty has no idle gaps and a USB adapter invents some, so a frame's length comes from its
/// function code. Silence only decides about bytes that are no well-formed request: noise, a PDU of the
/// wrong length, an unknown function, another station's reply.
class RtuFramer final : public Framer {
 public:
  /// Longer than any gap that a USB adapter or a busy machine puts inside a frame.
  static constexpr Duration longest_gap = 100ms;

  std::optional<Frame> next(ByteView& input) override;
  void reset() override;
  [[nodiscard]] std::optional<Duration> patience(const LineSettings& line) const override;
  void silence() override;

 private:
  enum class Quiet : std::uint8_t { no, for_a_frame_gap, for_good };

  /// The size of the next frame or run of noise, or 0 if it is too early to tell.
  [[nodiscard]] std::size_t next_cut() const;

  SmallBytes<2 * max_rtu_size> buffer_;
  std::size_t delivered_ = 0;
  std::size_t after_pause_ = 0;  ///< Where the bytes after the latest frame gap begin.
  Quiet quiet_ = Quiet::no;
};

inline constexpr std::uint8_t last_public_function = 43;

bool starts_with_rtu_request(ByteView bytes);
void put_rtu_frame(FrameBytes& frame, std::uint8_t station, ByteView pdu);
/// The frame that `bytes` are as a whole: good if their checksum holds.
Frame rtu_frame_of(ByteView bytes);

}  // namespace crevisim::modbus
