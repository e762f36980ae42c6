// A byte that chooses the framer, then pieces of a stream. The byte before each has its size, and in bit 7 a silence.
#include "base/core/text.hpp"
#include "fuzz/targets.hpp"
#include "wire/modbus/client.hpp"
#include "wire/modbus/describe.hpp"
#include "wire/modbus/framer.hpp"

namespace crevisim::fuzz {
namespace {

class Cutter {
 public:
  explicit Cutter(Transport transport) : transport_(transport), framer_(modbus::make_framer(transport)) {}

  void feed(ByteView piece) {
    while (!hopeless_) {
      const auto frame = framer_->next(piece);
      if (!frame) break;
      require(!frame->raw.empty(), "a frame takes bytes from the stream");
      hopeless_ = frame->status == modbus::Frame::Status::hopeless;
      if (frame->status == modbus::Frame::Status::good) keep(*frame);
    }
    require(hopeless_ || piece.empty(), "a framer uses up its input");
  }

  void pause() {
    if (!framer_->patience({})) return;
    framer_->silence();
    feed({});
  }

  [[nodiscard]] bool is_waiting() const { return framer_->patience({}).has_value(); }
  [[nodiscard]] const std::vector<Bytes>& pdus() const { return pdus_; }

 private:
  void keep(const modbus::Frame& frame) {
    require(!frame.pdu.empty() && frame.pdu.size() <= modbus::max_pdu_size, "a PDU has 1 to 253 bytes");
    modbus::FrameBytes again;
    modbus::put_frame(again, transport_, frame.header, frame.pdu);
    require(transport_ == Transport::ascii ? same_name(as_text(again.view()), as_text(frame.raw))
                                           : std::ranges::equal(again.view(), frame.raw),
            "a good frame is what its PDU is framed as");
    pdus_.emplace_back(frame.pdu.begin(), frame.pdu.end());
  }

  Transport transport_;
  std::unique_ptr<modbus::Framer> framer_;
  std::vector<Bytes> pdus_;
  bool hopeless_ = false;
};

/// What the bridge and the traffic log make of bytes from a device.
void read_as_reply(ByteView request, ByteView heard) {
  require(!modbus::describe_request(request).empty(), "every request has a description");
  const Bytes found = modbus::find_rtu_reply(heard, 1, request);
  require(found.empty() || modbus::answers(request, found), "a reply that is found answers its request");
  const ByteView reply = heard.first(std::min(heard.size(), modbus::max_pdu_size));
  if (reply.empty()) return;
  require(!modbus::describe_reply(request, reply).empty(), "every reply has a description");
  require(!modbus::values_in(request, reply) || modbus::answers(request, reply), "values come from an answer");
}

}  // namespace

void framers(ByteView input) {
  const Transport transport = std::array{Transport::tcp, Transport::rtu, Transport::ascii}[take_byte(input) % 3];
  Cutter piecewise(transport);
  Bytes stream;
  bool paused = false;
  while (!input.empty()) {
    const std::uint8_t head = take_byte(input);
    const ByteView piece = take(input, head & 0x7F);
    piecewise.feed(piece);
    stream.insert(stream.end(), piece.begin(), piece.end());
    if ((head & 0x80) != 0) piecewise.pause();
    paused = paused || (head & 0x80) != 0;
  }
  if (transport == Transport::tcp || (transport == Transport::ascii && !paused)) {
    Cutter whole(transport);
    whole.feed(stream);
    require(whole.pdus() == piecewise.pdus(), "it makes no difference where a stream is split");
  }
  piecewise.pause();
  piecewise.pause();
  require(!piecewise.is_waiting(), "silence clears the line");
  if (piecewise.pdus().empty()) return;
  read_as_reply(piecewise.pdus().front(), stream);
  read_as_reply(piecewise.pdus().front(), piecewise.pdus().back());
}

}  // namespace crevisim::fuzz
