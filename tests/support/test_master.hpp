#pragma once

#include "base/core/format.hpp"
#include "host/wiring/bus_sockets.hpp"
#include "support/test_rack.hpp"

namespace crevisim::test {

/// A GD-ILM16C-MLP, with registers by their decimal numbers as in its manual, and its socket protocol.
class TestMaster : public TestRack {
 public:
  /// `keys` are those of its file, without braces.
  explicit TestMaster(std::string_view keys)
      : TestRack(formatted("GD-ILM16C-MLP {{{}}}", keys)),
        port_(
            harness(), Transport::socket, [&](BusOutlet& outlet) { return wiring::make_bus(on_bus(), outlet); },
            [this](const BusRoute& /*route*/, ByteView bytes) { heard_.push_back(hex(bytes)); }) {}

  /// "04D2 162E"
  std::string read(unsigned first, unsigned count = 1) {
    const Bytes reply = bytes_of(ask(formatted("03 {:04X} {:04X}", first, count)));
    std::vector<std::string> words;
    for (std::size_t at = 2; at + 1 < reply.size(); at += 2)
      words.push_back(formatted("{:04X}", big_endian16(reply, at)));
    return joined(words, " ");
  }
  /// With the first character in a register's low byte.
  std::string text(unsigned first, unsigned count) {
    Bytes letters = bytes_of(read(first, count));
    for (std::size_t at = 0; at < letters.size(); at += 2) std::swap(letters[at], letters[at + 1]);
    return {letters.begin(), std::ranges::find(letters, 0)};
  }
  /// Returns the exception code, or 0.
  int write(unsigned first, std::string_view words) {
    const std::size_t size = bytes_of(words).size();
    const Bytes reply = bytes_of(ask(formatted("10 {:04X} {:04X} {:02X} {}", first, size / 2, size, words)));
    return reply.size() == 2 ? reply[1] : 0;
  }

  /// The responses that have come since the last look, parted by " | ".
  std::string heard() { return joined(std::exchange(heard_, {}), " | "); }
  std::string socket(std::string_view request) {
    port_.receive({}, bytes_of(request));
    return heard();
  }

 private:
  std::vector<std::string> heard_;
  harness::BusPort port_;
};

}  // namespace crevisim::test
