#include "host/bridge/reply_finder.hpp"

#include "wire/modbus/client.hpp"
#include "wire/modbus/rtu.hpp"

namespace crevisim::bridge {
namespace {

/// One damaged echo proves nothing about a line.
constexpr int replies_that_disprove_an_echo = 3;

bool may_be_its_own_reply(ByteView request) {
  const auto function = static_cast<modbus::Function>(request[0]);
  return function != modbus::Function::write_coils && function != modbus::Function::write_registers &&
         modbus::answers(request, request);
}

}  // namespace

ByteView ReplyFinder::expect(modbus::Header header, ByteView request) {
  header_ = header;
  request_ = modbus::Pdu(request);
  sent_.clear();
  modbus::put_frame(sent_, transport_, header, request);
  heard_.clear();
  heard_anything_ = heard_echo_ = doubtful_ = false;
  return sent_.view();
}

Bytes ReplyFinder::hear(ByteView bytes) {
  heard_anything_ = true;
  Bytes reply = is_serial(transport_) ? hear_rtu(bytes) : hear_mbap(bytes);
  if (!reply.empty() && !heard_echo_ && setting_ == Echo::automatic && line_echoes()) --echo_credit_;
  return reply;
}

bool ReplyFinder::take_for_echo() {
  if (heard_echo_ || (!line_echoes() && may_be_its_own_reply(request()))) return false;
  heard_echo_ = true;
  if (setting_ == Echo::automatic) echo_credit_ = replies_that_disprove_an_echo;
  return true;
}

Bytes ReplyFinder::hear_rtu(ByteView bytes) {
  heard_.insert(heard_.end(), bytes.begin(), bytes.end());
  if (const auto copy = std::ranges::search(heard_, sent_.view()); !copy.empty() && take_for_echo())
    heard_.erase(heard_.begin(), copy.end());
  Bytes reply = modbus::find_rtu_reply(heard_, header_.unit, request());
  if (heard_.size() > modbus::max_rtu_size) heard_.erase(heard_.begin(), heard_.end() - modbus::max_rtu_size);
  if (reply.empty() || heard_echo_ || setting_ == Echo::off) return reply;
  // The first bytes of a long write can be a whole reply too, checksum and all.
  modbus::FrameBytes frame;
  modbus::put_rtu_frame(frame, header_.unit, reply);
  doubtful_ = !std::ranges::search(sent_.view(), frame.view()).empty();
  return doubtful_ && line_echoes() ? Bytes() : reply;
}

Bytes ReplyFinder::hear_mbap(ByteView bytes) {
  Bytes reply;
  while (const auto frame = framer_.next(bytes)) {
    const bool is_copy = std::ranges::equal(frame->raw, sent_.view());
    if (is_copy && (take_for_echo() || !may_be_its_own_reply(request()))) continue;
    if (frame->status == modbus::Frame::Status::good && frame->header.transaction == header_.transaction &&
        modbus::answers(request(), frame->pdu)) {
      reply.assign(frame->pdu.begin(), frame->pdu.end());
    }
  }
  // Nothing else is asked for, so whatever follows an answer is junk that must not spoil the next one.
  if (!reply.empty() || transport_ == Transport::udp) framer_.reset();
  return reply;
}

}  // namespace crevisim::bridge
