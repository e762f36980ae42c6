#include "buses/cclink/cyclic_frames.hpp"

#include "base/core/octets.hpp"
#include "buses/cclink/mapping.hpp"

namespace crevisim::cclink {
namespace {

constexpr auto request_head = std::to_array<std::uint8_t>({0x50, 0, 0, 0xFF, 0xFF, 0x03, 0});
constexpr auto response_head = std::to_array<std::uint8_t>({0xD0, 0, 0, 0xFF, 0xFF, 0x03, 0});
constexpr auto cyclic_command = std::to_array<std::uint8_t>({0, 0, 0x70, 0x0E, 0, 0});
constexpr std::uint16_t request_data_offset = 36;
constexpr std::uint16_t response_data_offset = 40;
constexpr std::uint16_t newest_version = 2;
constexpr std::size_t most_stations_in_a_group = 16;
constexpr std::uint8_t last_group = 64;
constexpr std::uint32_t further_station = 0xFFFFFFFF;

}  // namespace

std::optional<CyclicRequest::Seat> CyclicRequest::seat_of(std::uint32_t slave) const {
  std::optional<Seat> seat;
  for (std::size_t station = 0; station < ids.size() / 4; ++station) {
    const std::uint32_t id = little_endian(ids.subspan(4 * station, 4));
    if (id == slave && seat) return std::nullopt;
    if (id == slave) seat = Seat{station, 1};
    if (id == further_station && seat && seat->first + seat->count == station) ++seat->count;
  }
  return seat;
}

std::optional<CyclicRequest> parse_cyclic_request(ByteView datagram) {
  Cursor in(datagram);
  in.expect(request_head);
  const std::size_t length = in.u16();
  if (length != in.rest().size()) return std::nullopt;
  in.expect(cyclic_command);
  const std::uint16_t version = in.u16();
  in.expect_zeros(2);
  if (version == 0 || version > newest_version || in.u16() != request_data_offset) return std::nullopt;
  in.expect_zeros(14);
  const std::uint16_t status = in.u16();
  if (status >> version != 0) return std::nullopt;  // Version 1 has one status bit, and version 2 two.
  in.expect_zeros(2);
  in.take(8);  // The master's clock

  CyclicRequest request{.master = in.u32(), .master_runs = (status & 1) != 0, .group = in.u8()};
  in.expect_zeros(1);
  request.sequence = in.u16();
  const std::chrono::milliseconds timeout(in.u16());
  const std::uint16_t timeouts = in.u16();
  request.patience = (timeout == 0ms ? 500ms : timeout) * (timeouts == 0 ? 3 : timeouts);
  request.parameters = in.u16();
  const std::size_t stations = in.u16();
  request.transmitting = in.u16();
  in.expect_zeros(2);
  request.ids = in.take(4 * stations);
  request.rww = in.take(word_bytes_of_a_station * stations);
  request.ry = in.take(bit_bytes_of_a_station * stations);
  const bool in_range =
      stations >= 1 && stations <= most_stations_in_a_group && request.group >= 1 && request.group <= last_group;
  return in.ok() && in.ended() && in_range ? std::optional(request) : std::nullopt;
}

Bytes encode(const CyclicResponse& response, const CyclicRequest& request) {
  Writer body;
  body.zeros(2).u16(newest_version).u16(static_cast<std::uint16_t>(response.end_code));
  body.u16(response_data_offset).zeros(14);
  body.u16(response.product.vendor).zeros(2).u32(response.product.model).u16(response.product.version).zeros(2);
  body.u16(response.operating ? 1 : 0).u16(response.error_code).zeros(4);
  body.u32(response.slave).u8(request.group).zeros(1).u16(request.sequence).append(response.data);
  return Writer().append(response_head).u16(body.view().size()).append(body.view()).done();
}

}  // namespace crevisim::cclink
