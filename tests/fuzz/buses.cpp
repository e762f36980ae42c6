// Steps: a byte that says what happens and where, then perhaps a message with its size in two bytes.
#include "fuzz/targets.hpp"
#include "host/wiring/bus_sockets.hpp"
#include "support/test_rack.hpp"

namespace crevisim::fuzz {
namespace {

constexpr IpAddress own_address{{10, 0, 0, 2}};
constexpr IpAddress master_address{{10, 0, 0, 1}};

constexpr auto bus_faults = std::to_array<std::string_view>({
    R"({"kind": "delay", "ms": 30, "jitter_ms": 30, "count": 3})",
    R"({"kind": "drop_reply", "count": 1})",
    R"({"kind": "module_swapped", "slot": 1, "model": "GT-22CA"})",
    R"({"kind": "module_removed", "slot": 2, "duration_ms": 100})",
    R"({"kind": "firmware_fault", "duration_ms": 100})",
});

class SinkingWire final : public Wire {
 public:
  explicit SinkingWire(std::uint16_t port) : port_(port) {}

  void send(ByteView bytes) override { require(bytes.size() >= 24, "a reply on TCP has a whole header"); }
  [[nodiscard]] Endpoint peer() const override { return {master_address, 50000}; }
  [[nodiscard]] Endpoint local() const override { return {own_address, port_}; }

 private:
  std::uint16_t port_;
};

void check_datagram(const BusRoute& route, ByteView datagram) {
  require(!datagram.empty() && datagram.size() <= 1472, "a datagram fits one Ethernet frame");
  const IpAddress& to = route.peer.address;
  require(to == master_address || to == master_address.after(8) || to.octets[0] == 239 || to.octets[0] == 255,
          "nothing goes to an address that a message names");
}

void play_bus(std::string_view description, Transport bus, ByteView input) {
  test::TestRack rack(description);
  const wiring::BusPorts ports = wiring::ports_of({.kind = bus});
  harness::BusPort port(
      rack.harness(), bus, [&](BusOutlet& outlet) { return wiring::make_bus(rack.on_bus(), outlet); }, check_datagram);
  SinkingWire wire(ports.tcp.value_or(0));
  std::unique_ptr<Receiver> stream = ports.tcp ? port.accept(wire) : nullptr;
  while (!input.empty()) {
    const std::uint8_t step = take_byte(input);
    const std::size_t argument = step / 8;
    const auto message = [&] { return take(input, little_endian(take(input, 2))); };
    switch (step % 8) {
      case 0: rack.advance(argument * argument * 2ms); break;
      case 1: may_refuse([&] { rack.fault(bus_faults[argument % bus_faults.size()]); }); break;
      case 2: rack.harness().act(static_cast<Action>(argument % action_names.size())); break;
      case 3:
        stream.reset();
        if (ports.tcp) stream = port.accept(wire);
        break;
      case 4:
        if (stream) stream->receive(message());
        break;
      default:
        port.receive({{own_address, ports.udp[argument % 2]}, {master_address.after(argument & 8), 50000}}, message());
    }
  }
  rack.harness().clear_faults();
  rack.harness().act(Action::power_cycle);
  require(rack.ask("03 1000 0001") == "03 02 02 E5", "Modbus is not disturbed");
}

}  // namespace

void cclink(ByteView input) { play_bus("GL-9084 GT-12DF GT-226F GT-3114 GT-4114", Transport::cclink, input); }

void enip(ByteView input) {
  play_bus("GN-9289 GT-1238 GT-2744 GT-3114 GT-4114 GT-5112 GT-7641", Transport::enip, input);
}

}  // namespace crevisim::fuzz
