#include "wire/modbus/ascii.hpp"

#include "wire/modbus/checksum.hpp"

namespace crevisim::modbus {

std::optional<Frame> AsciiFramer::next(ByteView& input) {
  if (delivered_) reset();
  if (std::exchange(timed_out_, false) && !text_.empty()) return deliver();
  while (!input.empty()) {
    const std::uint8_t letter = input[0];
    // A colon always starts a new frame, whatever came before it.
    if (!text_.empty() && (letter == ':' || text_.room() == 0)) return deliver();
    input = input.subspan(1);
    if (text_.empty() && letter != ':') continue;
    text_.push(letter);
    if (letter == '\n') return deliver();
  }
  return std::nullopt;
}

void AsciiFramer::reset() {
  text_.clear();
  delivered_ = false;
  timed_out_ = false;
}

std::optional<Duration> AsciiFramer::patience(const LineSettings& /*line*/) const {
  if (text_.empty() || delivered_) return std::nullopt;
  return 1s;  // The specification's longest pause between two characters.
}

Frame AsciiFramer::deliver() {
  delivered_ = true;
  if (!decode()) return {.status = Frame::Status::damaged, .raw = text_.view()};
  const ByteView body = decoded_.view();
  return {.header = {.unit = body[0]}, .pdu = body.subspan(1, body.size() - 2), .raw = text_.view()};
}

bool AsciiFramer::decode() {
  const std::string_view text = as_text(text_.view());
  if (!text.ends_with("\r\n") || text.size() % 2 == 0) return false;
  decoded_.clear();
  for (std::size_t at = 1; at + 2 < text.size(); at += 2) {
    const int high = hex_digit(text[at]);
    const int low = hex_digit(text[at + 1]);
    if (high < 0 || low < 0) return false;
    decoded_.push(static_cast<std::uint8_t>(high << 4 | low));
  }
  return decoded_.size() >= 3 && lrc(decoded_.view()) == 0;
}

void put_ascii_frame(FrameBytes& frame, std::uint8_t station, ByteView pdu) {
  const auto put_digits = [&](std::uint8_t byte) {
    const ByteView digits = as_bytes("0123456789ABCDEF");
    frame.push(digits[byte >> 4]);
    frame.push(digits[byte & 0x0F]);
  };
  frame.push(':');
  put_digits(station);
  for (const std::uint8_t byte : pdu) put_digits(byte);
  put_digits(static_cast<std::uint8_t>(lrc(pdu) - station));
  frame.append(as_bytes("\r\n"));
}

}  // namespace crevisim::modbus
