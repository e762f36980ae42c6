#pragma once

#include <optional>
#include <string>
#include <vector>

#include "buses/ethercat/controller.hpp"

namespace crevisim::ethercat {

inline constexpr std::uint16_t ether_type = 0x88A4;

/// One command within a frame, which each slave edits in place.
class Datagram {
 public:
  explicit Datagram(ByteSpan bytes) : bytes_(bytes) {}

  /// Returns what it has added to the working counter.
  unsigned carry_out(Controller& controller, Time now);
  /// "FPRD 0x1001:0x0130 x2"
  [[nodiscard]] std::string describe() const;

 private:
  struct Done {
    bool read = false;
    bool written = false;
  };

  [[nodiscard]] std::uint32_t number(std::size_t at, std::size_t size) const {
    return little_endian(bytes_.subspan(at, size));
  }
  [[nodiscard]] ByteSpan data() const;
  Done access_physical(Controller& controller, Done wanted, bool merges, Time now) const;
  Done access_logical(Controller& controller, Done wanted, Time now) const;

  ByteSpan bytes_;
};

/// Those of a whole Ethernet frame: none if it is of another type, and nothing if a length is wrong.
std::optional<std::vector<Datagram>> datagrams_in(ByteSpan frame);

/// As a controller does with each frame that it sends on.
void mark_as_processed(ByteSpan frame);

}  // namespace crevisim::ethercat
