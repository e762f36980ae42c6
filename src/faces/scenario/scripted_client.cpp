#include "faces/scenario/scripted_client.hpp"

#include "wire/modbus/client.hpp"
#include "wire/modbus/rtu.hpp"

namespace crevisim::scenario {
namespace {

/// Beyond this, a client that never looks at its replies loses them.
constexpr std::size_t most_inbox_bytes = std::size_t{1} << 20;

}  // namespace

ScriptedClient::ScriptedClient(harness::Harness& harness, Transport transport, std::function<void()> stirred)
    : harness_(harness),
      transport_(transport),
      stirred_(std::move(stirred)),
      session_({&harness}, transport, *this, true) {}

void ScriptedClient::send(ByteView bytes) {
  if (inbox_.size() < most_inbox_bytes) inbox_.insert(inbox_.end(), bytes.begin(), bytes.end());
  stirred_();
}

void ScriptedClient::end(Ending /*how*/) {
  closed_ = true;
  stirred_();
}

void ScriptedClient::send_request(ByteView pdu, std::optional<std::uint8_t> unit) {
  // Ids stay below 0x8000, so that a corrupted one is never taken for an old one.
  header_ = {low_word((header_.transaction + 1U) % 0x8000), unit.value_or(harness_.device().presence().serial.station)};
  request_.assign(pdu.begin(), pdu.end());
  modbus::FrameBytes frame;
  modbus::put_frame(frame, transport_, header_, pdu);
  consume();
  session_.receive(frame.view());
}

void ScriptedClient::send_frame(ByteView bytes) {
  if (!bytes.empty()) session_.receive(bytes);
}

Received ScriptedClient::reply() const {
  ByteView rest = inbox_;
  const auto framer = modbus::make_framer(transport_);
  const bool rtu = !has_mbap(transport_) && transport_ != Transport::ascii;
  while (!rest.empty()) {
    const ByteView from_here = rest;
    const auto frame = rtu ? modbus::rtu_frame_of(std::exchange(rest, {})) : framer->next(rest);
    const bool good = frame && frame->status == modbus::Frame::Status::good;
    if (good && has_mbap(transport_) && frame->header.transaction != header_.transaction &&
        frame->header.transaction < 0x8000)
      continue;
    if (good && frame->header.unit == header_.unit &&
        (!has_mbap(transport_) || frame->header.transaction == header_.transaction) &&
        modbus::answers(request_, frame->pdu)) {
      return {Received::Kind::reply, {frame->pdu.begin(), frame->pdu.end()}, true};
    }
    return {Received::Kind::garbled, {from_here.begin(), from_here.end()}, closed_};
  }
  return {closed_ ? Received::Kind::closed : Received::Kind::nothing, {}, closed_};
}

Received ScriptedClient::frame(std::size_t wanted) const {
  if (!inbox_.empty()) return {Received::Kind::reply, inbox_, closed_ || inbox_.size() >= wanted};
  return {closed_ ? Received::Kind::closed : Received::Kind::nothing, {}, closed_};
}

}  // namespace crevisim::scenario
