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

  SmallBytes<max_mbap_size> partial_;
  bool partial_was_delivered_ = false;
};

/// Transaction, protocol and length; the length counts what follows.
inline constexpr std::size_t mbap_prefix_size = 6;

inline bool has_possible_length(ByteView prefix) {
  const std::size_t length = big_endian16(prefix, 4);
  return length >= 2 && length <= 1 + max_pdu_size;
}

/// The size of the good frame that starts `bytes`, or 0 unless they hold all of one.
inline std::size_t size_of_good_frame(ByteView bytes) {
  if (bytes.size() < mbap_prefix_size || big_endian16(bytes, 2) != 0 || !has_possible_length(bytes)) return 0;
  const std::size_t size = mbap_prefix_size + big_endian16(bytes, 4);
  return size <= bytes.size() ? size : 0;
}

inline Header mbap_header_of(ByteView frame) { return {big_endian16(frame, 0), frame[mbap_prefix_size]}; }

/// `frame` has the size of the PDU, and mbap_size more.
inline void put_mbap_frame(ByteSpan frame, Header header, ByteView pdu) {
  frame[0] = high_byte(header.transaction);
  frame[1] = low_byte(header.transaction);
  frame[2] = frame[3] = 0;
  frame[4] = high_byte(1 + pdu.size());
  frame[5] = low_byte(1 + pdu.size());
  frame[6] = header.unit;
  copy_bytes(pdu, frame.data() + mbap_size);
}

}  // namespace crevisim::modbus
