#pragma once

#include "wire/modbus/framer.hpp"

namespace crevisim::modbus {

/// Frames from a colon to CR LF, requests and replies alike (Modbus over serial line, 2.5.2).
class AsciiFramer final : public Framer {
 public:
  std::optional<Frame> next(ByteView& input) override;
  void reset() override;
  [[nodiscard]] std::optional<Duration> patience(const LineSettings& line) const override;
  void silence() override { timed_out_ = true; }

 private:
  Frame deliver();
  bool decode();

  FrameBytes text_;
  SmallBytes<1 + max_pdu_size + 1> decoded_;
  bool delivered_ = false;
  bool timed_out_ = false;
};

void put_ascii_frame(FrameBytes& frame, std::uint8_t station, ByteView pdu);

}  // namespace crevisim::modbus
