// As a user would write it: the public header, and a blocking client in the test's own thread.
#include <asio/io_context.hpp>
#include <asio/ip/tcp.hpp>

#include "crevisim/crevisim.hpp"
#include "host/net/serial_port.hpp"
#include "support/helpers.hpp"

namespace crevisim::test {
namespace {

class BlockingClient {
 public:
  explicit BlockingClient(const Rack& rack) { socket_.connect({asio::ip::make_address(rack.host()), rack.tcp_port()}); }

  /// For PDUs of five bytes.
  std::string ask(const std::string& pdu) {
    std::error_code problem;
    socket_.write_some(asio::buffer(bytes_of("0001 0000 0006 01" + pdu)), problem);
    std::array<std::uint8_t, 260> reply{};
    const std::size_t size = socket_.read_some(asio::buffer(reply), problem);
    return size < 7 ? "closed" : hex(ByteView(reply).subspan(7, size - 7));
  }

 private:
  asio::io_context io_;
  asio::basic_stream_socket<asio::ip::tcp, asio::io_context::executor_type> socket_{io_};
};

constexpr std::string_view embedded_rack = R"({"adapter": "GN-9289", "listen": {"tcp": 1},
  "modules": ["GT-3114", {"model": "GT-226F", "tags": {"out0": "lamp"}}]})";

}  // namespace

TEST(Library, SpeaksInTheUsersUnits) {
  Simulator simulator(R"({"adapter": "GN-9289",
      "modules": [{"model": "GT-3114", "tags": {"in0": {"name": "level", "unit": "l", "min": 0, "max": 100}}}],
      "parts": [{"name": "tank", "kind": "tank", "capacity": 100, "unit": "l", "level": "level", "flows": [{"per_s": 1}]}]})");
  Rack rack = simulator.rack();
  rack.set("tank.volume", "20 l");
  simulator.advance(500ms);
  EXPECT_EQ(rack.scaled("tank.volume"), 20.5);
  EXPECT_NEAR(rack.scaled("level"), 20.5, 1e-9);
}

TEST(Library, SetsSignalsInjectsFaultsAndAdvancesTime) {
  Simulator simulator(embedded_rack);
  Rack rack = simulator.rack();
  BlockingClient client(rack);
  rack.set("slot1.in0", "20 mA");
  rack.set("slot1.in1", 0);
  EXPECT_EQ(client.ask("04 0000 0002"), "04 04 0F FF 00 00");
  EXPECT_EQ(rack.quantity("slot1.in0"), 20);

  const Rack::FaultId busy = rack.inject(R"({"kind": "exception", "code": 6})");
  EXPECT_EQ(client.ask("06 0800 0001"), "86 06");
  EXPECT_EQ(rack.fired(busy), 1U);
  rack.clear(busy);

  client.ask("06 0800 0001");
  client.ask("06 1020 0005");
  simulator.advance(std::chrono::milliseconds(499));
  EXPECT_EQ(rack.get("lamp"), 1);
  simulator.advance(std::chrono::milliseconds(1));
  EXPECT_EQ(rack.get("lamp"), 0);
  EXPECT_EQ(rack.led("MOD"), "green_red");

  rack.reset();
  EXPECT_EQ(client.ask("03 1020 0001"), "closed");
  EXPECT_EQ(BlockingClient(rack).ask("03 1020 0001"), "03 02 00 00");
}

TEST(Library, RunsPlantsSideBySideWithSerialPortsAndHttp) {
  const Simulator first(embedded_rack);
  const Simulator second(R"({"devices": [{"name": "cell", "adapter": "GL-9084", "count": 2}]})",
                         {.serial = net::has_virtual_ports(), .http = true});
  EXPECT_EQ(BlockingClient(first.rack()).ask("03 1002 0001"), "03 02 90 00");
  EXPECT_EQ(BlockingClient(second.rack("cell-2")).ask("03 1002 0001"), "03 02 91 90");
  if (net::has_virtual_ports()) {
    EXPECT_NE(second.rack("cell-1").serial_port(), second.rack("cell-2").serial_port());
  }
  EXPECT_THAT(second.url(), testing::StartsWith("http://127.0.0.1:"));
  EXPECT_THAT(error_of([&] { std::ignore = second.rack(); }), HasSubstr("by its name"));
}

TEST(Library, ThrowsWhatIsWrong) {
  EXPECT_THAT(error_of([] {
                Simulator(R"({"adapter": "GN-9289"})").rack().inject(R"({"kind": "drop", "match": {"address": 1020}})");
              }),
              HasSubstr("0x is missing"));
  EXPECT_THAT(error_of([] { Simulator(R"({"adapter": "GN-9288"})"); }), HasSubstr("did you mean \"GN-9289\""));
  Simulator real_time(embedded_rack, {.manual_clock = false});
  EXPECT_THAT(error_of([&] { real_time.advance(std::chrono::seconds(1)); }), HasSubstr("the clock is real"));
  EXPECT_THAT(error_of([&] { real_time.rack().set("lamp", 1); }), HasSubstr("read-only"));
  Rack orphan = Simulator(embedded_rack).rack();
  EXPECT_THAT(error_of([&] { orphan.power_cycle(); }), HasSubstr("has been destroyed"));
}

TEST(Embedding, ExpectMovesTheClockAndThrowsAScenariosReport) {
  Simulator simulator(R"({"adapter": "GN-9289", "modules": ["GT-12DF"],
                          "wires": [{"from": "slot1.in0", "to": "slot1.in1", "delay_ms": 300}]})");
  Rack rack = simulator.rack();
  rack.set("slot1.in0", 1);
  EXPECT_THAT(error_of([&] { rack.expect(R"({"slot1.in1": 1})", 299ms); }),
              HasSubstr("expected: slot1.in1 = 1 within 299 ms"));
  rack.expect(R"({"slot1.in1": 1})", 1ms, 1h);
  EXPECT_EQ(rack.text("slot1.in1"), "1");
  EXPECT_THAT(error_of([&] { rack.expect(R"({"slot1.in1": {"min": 0}})"); }), HasSubstr("can never fail"));
  EXPECT_THAT(error_of([&] { rack.expect(R"({"slot9.in1": 1})"); }), HasSubstr("unknown signal"));
}

}  // namespace crevisim::test
