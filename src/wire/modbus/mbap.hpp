#pragma once

#include "wire/modbus/framer.hpp"

namespace crevisim::modbus {

/// Frames of Modbus/TCP and Modbus/UDP, requests and replies alike.
class MbapFramer final : public Framer {
 public:
  std::optional<Frame> next(ByteView& input) override;
  void reset() override;

 private:
  /// For a frame that comes in pieces.
  std::optional<Frame> gather(ByteView& input);

  SmallBytes<mbap_size + max_pdu_size> partial_;
  bool partial_was_delivered_ = false;
};

void put_mbap_frame(FrameBytes& frame, Header header, ByteView pdu);

}  // namespace crevisim::modbus
