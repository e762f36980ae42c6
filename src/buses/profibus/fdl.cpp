#include "buses/profibus/fdl.hpp"

#include <numeric>

#include "base/core/octets.hpp"

namespace crevisim::profibus {
namespace {

constexpr std::uint8_t start_without_data = 0x10;
constexpr std::uint8_t start_variable = 0x68;
constexpr std::uint8_t start_eight_bytes = 0xA2;
constexpr std::uint8_t start_token = 0xDC;
constexpr std::uint8_t end_delimiter = 0x16;
constexpr std::uint8_t has_sap = 0x80;
constexpr std::uint8_t is_request = 0x40;
constexpr std::size_t addresses_and_control = 3;
constexpr std::size_t longest_body = addresses_and_control + 2 + most_data_bytes;

std::uint8_t frame_check(ByteView body) { return low_byte(std::accumulate(body.begin(), body.end(), 0U)); }

/// What stands at the start of some bytes.
struct Scan {
  enum class Kind : std::uint8_t { whole, incomplete, damaged };
  Kind kind = Kind::damaged;
  std::size_t size = 0;
  ByteView body;  ///< From the destination to the end of the data.
};

Scan scan_checked(ByteView bytes, std::size_t header, std::size_t body_size) {
  const std::size_t size = header + body_size + 2;
  if (bytes.size() < size) return {Scan::Kind::incomplete};
  const ByteView body = bytes.subspan(header, body_size);
  if (bytes[size - 2] != frame_check(body) || bytes[size - 1] != end_delimiter) return {};
  return {Scan::Kind::whole, size, body};
}

Scan scan(ByteView bytes) {
  switch (bytes[0]) {
    case short_acknowledge: return {Scan::Kind::whole, 1};
    case start_token: return {bytes.size() < 3 ? Scan::Kind::incomplete : Scan::Kind::whole, 3};
    case start_without_data: return scan_checked(bytes, 1, addresses_and_control);
    case start_eight_bytes: return scan_checked(bytes, 1, addresses_and_control + 8);
    case start_variable: break;
    default: return {};
  }
  if (bytes.size() < 4) return {Scan::Kind::incomplete};
  if (bytes[1] != bytes[2] || bytes[3] != start_variable) return {};
  return bytes[1] > addresses_and_control && bytes[1] <= longest_body ? scan_checked(bytes, 4, bytes[1]) : Scan();
}

}  // namespace

std::optional<Request> parse_request(ByteView telegram) {
  const Scan found = telegram.empty() ? Scan() : scan(telegram);
  if (found.body.empty() || found.size != telegram.size() || (found.body[2] & is_request) == 0) return std::nullopt;
  const ByteView body = found.body;
  Request request{.destination = low_byte(body[0] % has_sap),
                  .source = low_byte(body[1] % has_sap),
                  .function = static_cast<Function>(body[2] & 0x0F),
                  .count_bit = (body[2] & 0x20) != 0,
                  .count_valid = (body[2] & 0x10) != 0};
  Cursor data(body.subspan(addresses_and_control));
  if ((body[0] & has_sap) != 0) request.destination_sap = data.u8();
  if ((body[1] & has_sap) != 0) request.source_sap = data.u8();
  request.data = data.rest();
  return data.ok() && request.source != broadcast_address ? std::optional(request) : std::nullopt;
}

Bytes reply_to(const Request& request, Status status, ByteView data) {
  const bool to_sap = !data.empty() && request.source_sap;
  const bool from_sap = !data.empty() && request.destination_sap;
  Writer body;
  body.u8(request.source | (to_sap ? has_sap : 0U)).u8(request.destination | (from_sap ? has_sap : 0U));
  body.u8(static_cast<unsigned>(status));
  if (to_sap) body.u8(*request.source_sap);
  if (from_sap) body.u8(*request.destination_sap);
  const std::size_t size = body.append(data).view().size();

  Writer telegram;
  telegram.u8(data.empty() ? start_without_data : start_variable);
  if (!data.empty()) telegram.u8(size).u8(size).u8(start_variable);
  return telegram.append(body.view()).u8(frame_check(body.view())).u8(end_delimiter).done();
}

std::optional<Framer::Piece> Framer::next(bool silence) {
  for (std::size_t noise = 0; noise < unread_.size(); ++noise) {
    const Scan found = scan(ByteView(unread_).subspan(noise));
    if (found.kind == Scan::Kind::damaged || (found.kind == Scan::Kind::incomplete && silence)) continue;
    // A token has no checksum, so within noise it would swallow the start of a good telegram.
    if (noise > 0 && (unread_[noise] == start_token || unread_[noise] == short_acknowledge)) continue;
    if (noise > 0) return take(noise, true);
    return found.kind == Scan::Kind::whole ? std::optional(take(found.size, false)) : std::nullopt;
  }
  return unread_.empty() ? std::nullopt : std::optional(take(unread_.size(), true));
}

Framer::Piece Framer::take(std::size_t size, bool damaged) {
  const auto end = unread_.begin() + static_cast<std::ptrdiff_t>(size);
  Piece piece{{unread_.begin(), end}, damaged};
  unread_.erase(unread_.begin(), end);
  return piece;
}

}  // namespace crevisim::profibus
