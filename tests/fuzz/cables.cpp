// Steps: a byte that says what happens, then perhaps some bytes with their number in two.
#include <numeric>

#include "fuzz/targets.hpp"
#include "host/wiring/profibus_segment.hpp"
#include "support/ethercat_master.hpp"

namespace crevisim::fuzz {
namespace {

constexpr auto cable_faults = std::to_array<std::string_view>({
    R"({"kind": "delay", "ms": 30, "jitter_ms": 30, "count": 3})",
    R"({"kind": "drop_reply", "count": 1})",
    R"({"kind": "module_removed", "slot": 2, "duration_ms": 100})",
    R"({"kind": "firmware_fault", "duration_ms": 100})",
});

/// Steps 0 to 2 are the same for both buses. `carry` gets the others, from 0.
void play_cable(test::TestRack& rack, std::string_view spare_part, ByteView input,
                const std::function<void(int, ByteView)>& carry) {
  const std::string swap = formatted(R"({{"kind": "module_swapped", "slot": 1, "model": "{}"}})", spare_part);
  while (!input.empty()) {
    const std::uint8_t step = take_byte(input);
    const std::size_t argument = step / 8;
    switch (step % 8) {
      case 0: rack.advance(argument * argument * 10ms); break;
      case 1: may_refuse([&] { rack.fault(argument < cable_faults.size() ? cable_faults[argument] : swap); }); break;
      case 2: rack.harness().act(static_cast<Action>(argument % action_names.size())); break;
      default: carry(step % 8 - 3, take(input, little_endian(take(input, 2)) % 1400));
    }
  }
  rack.harness().clear_faults();
  rack.harness().act(Action::power_cycle);
  require(rack.ask("03 1001 0001") == "03 02 00 0C", "Modbus is not disturbed");
}

std::string word_in_hex(std::size_t value) { return hex(std::array{low_byte(value), high_byte(value)}); }

}  // namespace

void ethercat(ByteView input) {
  test::EthercatMaster master{R"(GN-9481 {"modules": ["GT-1238", "GT-226F",
      {"profile": {"model": "GT-9999", "series": "G", "kind": "bytes", "input_bytes": 60, "parameter_bytes": 235}}]})",
                              R"(GN-9483 GT-1238 {"native_bus": {"modular": false}})"};
  master.to_pre_op();
  master.to_safe_op(2, 61);
  const auto carry_datagram = [&](std::string_view head, ByteView data) {
    master.frame(formatted("{} {} 0000 {} 0000", head, word_in_hex(data.size()), hex(data)));
  };
  play_cable(master.rack(), "GT-22CA", input, [&](int kind, ByteView bytes) {
    if (kind == 0) {
      master.frame(hex(bytes));
      require(master.returned.empty() || master.returned.front().size() == 16 + bytes.size(),
              "a frame keeps its length");
    } else if (kind == 1) {
      Bytes head(6);
      std::ranges::copy(take(bytes, head.size()), head.begin());
      carry_datagram(hex(head), bytes);
    } else {
      // A mailbox message with its length put right, and then a look at the reply.
      Bytes message = test::bytes_of(word_in_hex(bytes.size()) + "0000 00 03" + hex(bytes));
      message.resize(128);
      if (kind < 4) carry_datagram("02 00 0000 0010", message);
      if (kind > 2) carry_datagram("01 00 0000 8010", message);
    }
  });
}

void profibus(ByteView input) {
  test::TestRack rack(R"(M9222 M1238 M2328 M3114 M5112 {"signals": {"dip": 8}})");
  const std::array stations{rack.on_bus()};
  wiring::ProfibusSegment segment(stations, [](ByteView reply) {
    profibus::Framer framer;
    framer.add(reply);
    const auto piece = framer.next();
    require(piece && !piece->damaged && !framer.waiting(), "a reply is one good telegram");
    require(!profibus::parse_request(reply), "a slave only ever answers");
  });
  play_cable(rack, "M22CA", input, [&](int kind, ByteView bytes) {
    if (kind == 0) return segment.receive(bytes);
    // A telegram with its frame put right.
    const std::string size = hex(std::array{low_byte(bytes.size())});
    const std::string sum = hex(std::array{low_byte(std::accumulate(bytes.begin(), bytes.end(), 0U))});
    segment.receive(test::bytes_of(formatted("68 {0} {0} 68 {1} {2} 16", size, hex(bytes), sum)));
  });
}

}  // namespace crevisim::fuzz
