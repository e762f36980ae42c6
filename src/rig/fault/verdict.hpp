#pragma once

#include "rig/fault/spec.hpp"
#include "wire/modbus/framer.hpp"

namespace crevisim::fault {

/// What the faults do to one request and its reply.
struct Verdict {
  Kinds fired;
  modbus::Exception exception{};
  Duration delay{};
  EnumSet<Field> corrupted;
  std::uint64_t noise = 0;  ///< Decides which bit a corruption flips.
  std::size_t cut_bytes = 0;
  std::size_t pad_bytes = 0;
  std::size_t piece_bytes = 0;
  Duration piece_gap{};
  std::size_t merged_replies = 0;
};

/// The reply's frame after corruption, truncation and padding.
Bytes damaged_frame(const Verdict& verdict, Transport transport, modbus::Header header, ByteView pdu);

}  // namespace crevisim::fault
