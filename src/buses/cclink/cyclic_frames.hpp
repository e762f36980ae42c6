#pragma once

#include <optional>

#include "base/core/endpoint.hpp"
#include "base/core/time.hpp"

namespace crevisim::cclink {

/// What a master sends to all stations of a group. Stations count from 0 here.
struct CyclicRequest {
  struct Seat {
    std::size_t first = 0;
    std::size_t count = 0;
  };

  std::uint32_t master = 0;
  bool master_runs = false;
  std::uint8_t group = 0;
  std::uint16_t sequence = 0;
  std::uint16_t parameters = 0;  ///< Changes with the master's configuration.
  Duration patience{};           ///< The timeout times its count.
  std::uint16_t transmitting = 0;
  ByteView ids;
  ByteView rww;
  ByteView ry;

  [[nodiscard]] bool transmits_to(std::size_t station) const { return (transmitting >> station & 1) != 0; }
  /// Nothing if the slave is not listed, or is listed twice.
  [[nodiscard]] std::optional<Seat> seat_of(std::uint32_t slave) const;
};

/// Nothing if any fixed field, the size or a range is wrong.
std::optional<CyclicRequest> parse_cyclic_request(ByteView datagram);

enum class EndCode : std::uint16_t {
  good = 0,
  master_duplication = 0xCFE0,
  wrong_station_count = 0xCFE1,
  slave_error = 0xCFF0,
};

struct Product {
  std::uint16_t vendor = 0;
  std::uint32_t model = 0;
  std::uint16_t version = 0;
};

struct CyclicResponse {
  EndCode end_code = EndCode::good;
  Product product;
  bool operating = true;
  std::uint16_t error_code = 0;
  std::uint32_t slave = 0;
  ByteView data;  ///< RWr, then RX.
};

Bytes encode(const CyclicResponse& response, const CyclicRequest& request);

}  // namespace crevisim::cclink
