#pragma once

#include "wire/capture/connection.hpp"

namespace crevisim::capture {

/// All that one device was asked, over any number of connections.
struct Conversation {
  Endpoint server;
  std::string rack;           ///< As JSON, in a capture that crevisim has made.
  bool heard_server = false;  ///< False if only one direction was captured.
  std::vector<RecordedExchange> exchanges;
};

struct Recording {
  std::vector<Conversation> conversations;
  bool whole = true;
  std::size_t cut_packets = 0;  ///< Of those that may have been Modbus.
  std::size_t cut_to = 0;       ///< The longest of them, in bytes.
};

/// The Modbus/TCP and Modbus/UDP traffic to `ports` in a pcap or pcapng file. Throws Error.
Recording read_recording(ByteView file, std::span<const std::uint16_t> ports);

}  // namespace crevisim::capture
