#pragma once

#include "base/core/wire.hpp"
#include "wire/modbus/mbap.hpp"

namespace crevisim::bridge {

/// Finds the reply to a request among all that is heard: noise, other replies, and the request's own echo.
class ReplyFinder {
 public:
  ReplyFinder(Transport transport, Echo setting)
      : transport_(transport), setting_(setting), echo_credit_(setting == Echo::on ? 1 : 0) {}

  /// Returns the frame to send.
  ByteView expect(modbus::Header header, ByteView request);
  /// The reply's PDU once it has come; else empty.
  Bytes hear(ByteView bytes);
  void start_afresh() { framer_.reset(); }

  [[nodiscard]] ByteView request() const { return request_.view(); }
  [[nodiscard]] bool line_echoes() const { return echo_credit_ > 0; }
  // These three are about the time since expect().
  [[nodiscard]] bool heard_anything() const { return heard_anything_; }
  [[nodiscard]] bool heard_echo() const { return heard_echo_; }
  /// The reply was made of the request's own bytes, on a serial line that has not echoed so far but might have begun.
  [[nodiscard]] bool reply_is_doubtful() const { return doubtful_; }

 private:
  Bytes hear_rtu(ByteView bytes);
  Bytes hear_mbap(ByteView bytes);
  /// A copy of the request has come. Returns whether that counts as its echo.
  bool take_for_echo();

  Transport transport_;
  Echo setting_;
  int echo_credit_;  ///< Each reply without an echo takes one off.
  modbus::Header header_;
  modbus::Pdu request_;
  modbus::FrameBytes sent_;
  modbus::MbapFramer framer_;
  Bytes heard_;
  bool heard_anything_ = false;
  bool heard_echo_ = false;
  bool doubtful_ = false;
};

}  // namespace crevisim::bridge
