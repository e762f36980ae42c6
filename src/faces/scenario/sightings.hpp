#pragma once

#include <map>

#include "rig/harness/harness.hpp"

namespace crevisim::scenario {

/// The kinds of request that have come to one device, for saying why none of them met a match.
class Sightings {
 public:
  void note(Transport transport, std::uint8_t unit, ByteView pdu);
  void note(Transport bus);
  /// Stands for this moment in explain().
  [[nodiscard]] std::uint64_t mark() const { return count_; }

  /// "it matches function 3, and the client sent only function 4"
  [[nodiscard]] std::string explain(const fault::Match& match, const Device& device, std::uint64_t since) const;

 private:
  struct Shape {
    Transport transport = Transport::tcp;
    std::uint8_t unit = 0;
    std::uint8_t function = 0;
    std::uint16_t first = 0;
    std::uint16_t count = 0;

    auto operator<=>(const Shape&) const = default;
  };

  void note(const Shape& shape);

  std::map<Shape, std::uint64_t> last_seen_;
  std::uint64_t count_ = 0;
  std::uint64_t forgotten_until_ = 0;
};

}  // namespace crevisim::scenario
