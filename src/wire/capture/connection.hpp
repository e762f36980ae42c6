#pragma once

#include <span>
#include <string>
#include <vector>

#include "wire/capture/segments.hpp"
#include "wire/modbus/protocol.hpp"

namespace crevisim::capture {

/// A segment, and where the capture has it.
struct Sighting {
  Segment segment;
  std::size_t packet = 0;
  std::size_t interface = 0;
  std::chrono::microseconds time{};
};

struct RecordedExchange {
  std::size_t packet = 0;  ///< Of the request, from 1, as Wireshark numbers them.
  std::chrono::microseconds time{};
  Transport transport = Transport::tcp;
  std::uint8_t unit = 0;
  bool follows_gap = false;    ///< The capture lacks requests before this one.
  bool reply_unknown = false;  ///< There may have been a reply that the capture lacks.
  Bytes request;
  Bytes reply;       ///< Empty for silence.
  std::string flaw;  ///< What was wrong beside the reply's PDU, such as "with transaction id 7 in place of 6".
};

/// The segments in both directions of one TCP connection, or between two UDP ports, in order of time.
using Connection = std::span<const Sighting* const>;

/// Any port may be a client's own, so what is sent decides. `ports` are where servers are expected.
Endpoint server_of(Connection connection, std::span<const std::uint16_t> ports);

/// Gives each request its reply. `end` is when the capture stopped; nothing if it is known to lack no packet.
std::vector<RecordedExchange> exchanges_in(Connection connection, const Endpoint& server,
                                           std::optional<std::chrono::microseconds> end);

}  // namespace crevisim::capture
