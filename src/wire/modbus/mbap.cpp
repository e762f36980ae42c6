#include "wire/modbus/mbap.hpp"

#include <utility>

namespace crevisim::modbus {
namespace {

/// How many bytes it takes to say something about the frame that starts with `bytes`.
std::size_t mbap_size_needed(ByteView bytes) {
  if (bytes.size() < mbap_prefix_size || !has_possible_length(bytes)) return mbap_prefix_size;
  return mbap_prefix_size + big_endian16(bytes, 4);
}

// Filled in place, because copying what has only just been written stalls the processor.
inline std::optional<Frame> mbap_frame_of(ByteView bytes) {
  std::optional<Frame> found(std::in_place);
  found->raw = bytes;
  if (has_possible_length(bytes)) {
    found->status = big_endian16(bytes, 2) == 0 ? Frame::Status::good : Frame::Status::other_protocol;
    found->header = mbap_header_of(bytes);
    found->pdu = bytes.subspan(mbap_size);
  } else {
    found->status = Frame::Status::hopeless;
  }
  return found;
}

ByteView take_front(ByteView& input, std::size_t most) {
  const ByteView taken = input.first(std::min(most, input.size()));
  input = input.subspan(taken.size());
  return taken;
}

}  // namespace

std::optional<Frame> MbapFramer::next(ByteView& input) {
  if (partial_was_delivered_) reset();
  if (const std::size_t size = mbap_size_needed(input); partial_.empty() && size <= input.size()) {
    return mbap_frame_of(take_front(input, size));
  }
  return gather(input);
}

[[gnu::noinline]] std::optional<Frame> MbapFramer::gather(ByteView& input) {
  while (!input.empty()) {
    partial_.append(take_front(input, mbap_size_needed(partial_.view()) - partial_.size()));
    if (partial_.size() == mbap_size_needed(partial_.view())) {
      partial_was_delivered_ = true;
      return mbap_frame_of(partial_.view());
    }
  }
  return std::nullopt;
}

void MbapFramer::reset() {
  partial_.clear();
  partial_was_delivered_ = false;
}

}  // namespace crevisim::modbus
