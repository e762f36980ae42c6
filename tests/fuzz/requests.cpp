// A byte that chooses the adapter, then steps: requests, time, signals, faults and restarts.
#include "fuzz/targets.hpp"
#include "support/test_rack.hpp"
#include "wire/modbus/client.hpp"

namespace crevisim::fuzz {
namespace {

constexpr auto racks = std::to_array<std::string_view>({
    "GN-9289 GT-1238 GT-3114 GT-226F GT-4114 GT-5112 GT-3704 GT-2744",
    R"(GL-9084 GT-12DF GT-2744 GT-4114 {"quirks": {"read_past_image": "zeros", "boot_ms": 200}})",
    "M9222 M7001 M12FA M225F M311F",
    "GN-9481 GT-1238 GT-226F",
    "GN-9482 GT-3114 GT-4114 GT-5221",
    "GN-9483",
});

constexpr auto rack_faults = std::to_array<std::string_view>({
    R"({"kind": "module_removed", "slot": 2})",
    R"({"kind": "module_swapped", "slot": 1, "model": "GT-22CA", "duration_ms": 500})",
    R"({"kind": "bus_error", "status": 2})",
    R"({"kind": "eeprom_checksum"})",
    R"({"kind": "firmware_fault", "duration_ms": 300})",
    R"({"kind": "stuck", "signal": "slot1.in0", "value": 1})",
});

void send_request(test::TestRack& rack, Transport transport, ByteView request) {
  if (request.empty()) return;
  const auto images = [&] {
    std::vector<Words> words;
    for (const auto& image : rack.harness().describe().images) words.push_back(image.words);
    return words;
  };
  const std::vector<Words> before = images();
  Answer answer;
  rack.harness().ask_directly({transport, request}, answer);
  const ByteView reply = answer.pdu.view();
  if (reply.empty()) return;
  require((reply[0] & 0x7F) == (request[0] & 0x7F), "a reply has its request's function");
  if (reply[0] < 0x80) {
    require(modbus::answers(request, reply), "a reply has the form that its request calls for");
  } else {
    require(reply.size() == 2 && reply[1] >= 1 && reply[1] <= 4, "an exception is one of the specification's");
    require(images() == before, "a refused request changes no image");
  }
}

void play_step(test::TestRack& rack, ByteView& input) {
  const std::uint8_t step = take_byte(input);
  const std::uint8_t argument = take_byte(input);
  const auto transport = step % 2 == 0 ? Transport::tcp : Transport::rtu;
  switch (step % 16) {
    case 10: rack.advance(argument * 20ms); break;
    case 11: rack.fault(rack_faults[argument % rack_faults.size()]); break;
    case 12: rack.harness().clear_faults(); break;
    case 13: rack.harness().act(static_cast<Action>(argument % action_names.size())); break;
    case 14: {
      const SignalInfo signal =
          rack.harness().device().signal_info(low_word(argument % rack.harness().device().signal_count()));
      rack.set(signal.name, static_cast<std::int8_t>(take_byte(input)) * (1 << step / 16));
      break;
    }
    case 15: rack.connect(Transport::tcp)->transmit(take(input, argument)); break;
    default:
      if (rack.harness().device().presence().reachable_over(transport))
        send_request(rack, transport, take(input, std::min<std::size_t>(argument, modbus::max_pdu_size)));
  }
}

}  // namespace

void requests(ByteView input) {
  test::TestRack rack(racks[take_byte(input) % racks.size()]);
  while (!input.empty()) may_refuse([&] { play_step(rack, input); });
  for (SignalId id = 0; id < rack.harness().device().signal_count(); ++id) rack.harness().read(id);
}

}  // namespace crevisim::fuzz
