#pragma once

#include <chrono>
#include <functional>
#include <string_view>

#include "base/core/bytes.hpp"

namespace crevisim::capture {

struct Packet {
  std::uint32_t link_type = 0;
  std::size_t interface = 0;
  std::string_view interface_comment;
  std::chrono::microseconds time{};
  ByteView bytes;
  bool cut = false;  ///< It was longer on the wire.
};

/// Hands over each packet of a pcap or pcapng file. Returns false if the file ends in mid-packet, as a running
/// capture does. Throws an Error if it is no capture.
bool read_packets(ByteView file, const std::function<void(const Packet&)>& take);

}  // namespace crevisim::capture
