#include "rig/fault/verdict.hpp"

namespace crevisim::fault {
namespace {

/// Flips a bit of the values that were read, or else of whatever follows the function code.
void corrupt_data(ByteSpan pdu, std::uint64_t noise) {
  const bool has_byte_count = pdu.size() > 2 && pdu[1] == pdu.size() - 2 && (pdu[0] <= 4 || pdu[0] == 23);
  const ByteSpan data = pdu.subspan(has_byte_count ? 2 : 1);
  if (data.empty()) return;
  const std::size_t bit = noise % (8 * data.size());
  put_bit(data, bit, !bit_at(data, bit));
}

void corrupt_checksum(ByteSpan frame, Transport transport) {
  if (transport != Transport::ascii) {
    frame.back() ^= 0xFF;
    return;
  }
  std::uint8_t& last_digit = frame[frame.size() - 3];
  last_digit = last_digit == '0' ? '1' : '0';
}

}  // namespace

Bytes damaged_frame(const Verdict& verdict, Transport transport, modbus::Header header, ByteView pdu) {
  // Fields change before framing, so that the checksum holds and only that one field is wrong.
  modbus::Pdu body(pdu);
  const auto corrupts = [&](Field field) { return verdict.corrupted.has(field); };
  if (corrupts(Field::transaction)) header.transaction ^= 0x8000;
  if (corrupts(Field::unit)) header.unit ^= 0x40;
  if (corrupts(Field::data)) corrupt_data(body.span(), verdict.noise);
  if (corrupts(Field::function)) body.span()[0] ^= 0x40;

  modbus::FrameBytes frame;
  modbus::put_frame(frame, transport, header, body.view());
  if (corrupts(Field::protocol)) frame.span()[3] = 1;
  if (corrupts(Field::length)) ++frame.span()[5];
  if (corrupts(Field::checksum)) corrupt_checksum(frame.span(), transport);

  const ByteView kept = frame.view().first(frame.size() - std::min(verdict.cut_bytes, frame.size()));
  Bytes bytes(kept.begin(), kept.end());
  bytes.resize(bytes.size() + verdict.pad_bytes);
  return bytes;
}

}  // namespace crevisim::fault
