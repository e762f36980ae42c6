#include "wire/modbus/rtu.hpp"

#include "wire/modbus/checksum.hpp"

namespace crevisim::modbus {
namespace {

constexpr std::size_t min_rtu_size = 4;

bool has_good_crc(ByteView bytes) {
  return bytes.size() >= min_rtu_size && bytes.size() <= max_rtu_size && crc16(bytes) == 0;
}

/// A diagnostic has one data word, or several with no count before them: an echo or a factory reset.
std::size_t diagnostic_size(ByteView bytes) {
  constexpr std::size_t usual = 8;
  if (bytes.size() < usual || big_endian16(bytes, 2) > 1) return usual;
  std::uint16_t crc = crc16(bytes.first(usual));
  std::size_t size = usual;
  for (; crc != 0 && size + 2 <= std::min(bytes.size(), max_rtu_size); size += 2) {
    crc = crc16(bytes.subspan(size, 2), crc);
  }
  return crc == 0 ? size : size + 2;
}

/// The size of the request that starts with `bytes`, or a lower bound above their size if they do not tell
/// yet. 0 if no public function has that code.
std::size_t request_size(ByteView bytes) {
  if (bytes.size() < 2) return min_rtu_size;
  const auto counted_at = [&](std::size_t at) { return at + 3 + (at < bytes.size() ? bytes[at] : 0); };
  switch (bytes[1]) {
    case 1:
    case 2:
    case 3:
    case 4:
    case 5:
    case 6: return 8;
    case 7:
    case 11:
    case 12:
    case 17: return 4;
    case 8: return diagnostic_size(bytes);
    case 15:
    case 16: return counted_at(6);
    case 20:
    case 21: return counted_at(2);
    case 22: return 10;
    case 23: return counted_at(10);
    case 24: return 6;
    case last_public_function: return 7;
    default: return 0;
  }
}

}  // namespace

bool starts_with_rtu_request(ByteView bytes) {
  if (bytes.size() < min_rtu_size) return false;
  const std::size_t size = request_size(bytes);
  return size <= bytes.size() && has_good_crc(bytes.first(size));
}

std::optional<Frame> RtuFramer::next(ByteView& input) {
  buffer_.drop_front(delivered_);
  after_pause_ -= std::min(after_pause_, delivered_);
  if (const std::size_t taken = std::min(input.size(), buffer_.room()); taken > 0) {
    if (quiet_ != Quiet::no) after_pause_ = buffer_.size();
    quiet_ = Quiet::no;
    buffer_.append(input.first(taken));
    input = input.subspan(taken);
  }
  delivered_ = next_cut();
  if (delivered_ == 0) return std::nullopt;
  return rtu_frame_of(buffer_.view().first(delivered_));
}

std::size_t RtuFramer::next_cut() const {
  const ByteView bytes = buffer_.view();
  if (bytes.empty()) return 0;
  const std::size_t expected = request_size(bytes);
  if (starts_with_rtu_request(bytes)) return expected;
  if (after_pause_ > 0 && starts_with_rtu_request(bytes.subspan(after_pause_))) return after_pause_;

  const bool unfinished = expected > bytes.size() && expected <= max_rtu_size;
  if (unfinished && quiet_ != Quiet::for_good) return 0;
  // Whatever its shape, what stands between two silences with a good checksum is a frame.
  if (quiet_ != Quiet::no && has_good_crc(bytes)) return bytes.size();
  if (quiet_ != Quiet::no && has_good_crc(bytes.subspan(after_pause_))) return after_pause_;

  // The search for a request amid noise waits for a gap, lest it find one inside a frame still arriving.
  const bool full = buffer_.room() == 0;
  if (quiet_ == Quiet::no && !full) return 0;
  for (std::size_t start = 1; start < bytes.size(); ++start) {
    if (starts_with_rtu_request(bytes.subspan(start))) return start;
  }
  if (quiet_ == Quiet::for_good || expected == bytes.size()) return bytes.size();
  return full ? bytes.size() - max_rtu_size : 0;
}

void RtuFramer::reset() {
  buffer_.clear();
  delivered_ = 0;
  after_pause_ = 0;
  quiet_ = Quiet::no;
}

std::optional<Duration> RtuFramer::patience(const LineSettings& line) const {
  if (buffer_.size() == delivered_) return std::nullopt;
  return quiet_ == Quiet::no ? line.frame_gap() : longest_gap;
}

void RtuFramer::silence() { quiet_ = quiet_ == Quiet::no ? Quiet::for_a_frame_gap : Quiet::for_good; }

void put_rtu_frame(FrameBytes& frame, std::uint8_t station, ByteView pdu) {
  frame.push(station);
  frame.append(pdu);
  const std::uint16_t crc = crc16(frame.view().last(1 + pdu.size()));
  put_little_endian(frame.grow(2), crc);
}

Frame rtu_frame_of(ByteView bytes) {
  if (!has_good_crc(bytes)) return {.status = Frame::Status::damaged, .raw = bytes};
  return {.header = {.unit = bytes[0]}, .pdu = bytes.subspan(1, bytes.size() - 3), .raw = bytes};
}

}  // namespace crevisim::modbus
