// CC-Link IE Field Basic, from the master's side.
#include "support/test_bus.hpp"

namespace crevisim::test {
namespace {

// Ids are IP addresses, last byte first.
constexpr const char* our_id = "0200000A";
constexpr const char* further_station = "FFFFFFFF";

struct Cycle {
  unsigned on = 1;  ///< A bit for each station.
  std::vector<std::string> ids{our_id};
  std::string ry;
  std::string rww;
  unsigned status = 1;
  unsigned group = 1;
  unsigned parameters = 7;
  unsigned timeout_ms = 500;
  unsigned timeouts = 3;
  IpAddress master = TestBus::master_address;
};

class CclinkRack : public TestBus {
 public:
  explicit CclinkRack(std::string_view modules_and_keys = "GT-1238 GT-3114 GT-12DF GT-2744 GT-4114 GT-226F")
      : TestBus("GL-9084 " + std::string(modules_and_keys), Transport::cclink) {}

  Bytes frame(const Cycle& cycle) {
    const auto padded = [&](const std::string& data, std::size_t each) {
      Bytes bytes = bytes_of(data);
      bytes.resize(each * cycle.ids.size());
      return hex(bytes);
    };
    const std::string body =
        formatted("0000 700E 0000 0200 0000 2400 00*14 {} 0000 00*8 {} {} 00 {} {} {} {} {} {} 0000 {} {} {}",
                  low_first(cycle.status), low_first(number_of(cycle.master), 4), low_first(cycle.group, 1),
                  low_first(sequence_++), low_first(cycle.timeout_ms), low_first(cycle.timeouts),
                  low_first(cycle.parameters), low_first(cycle.ids.size()), low_first(cycle.on), joined(cycle.ids, " "),
                  padded(cycle.rww, 64), padded(cycle.ry, 8));
    return bytes_of(formatted("50 00 00 FF FF 03 00 {} {}", low_first(bytes_of(body).size()), body));
  }

  void send(const Cycle& cycle = {}) { post(61450, frame(cycle), cycle.master); }

  Bytes cycle(const Cycle& cycle = {}, unsigned end_code = 0) {
    send(cycle);
    Bytes response = bytes_of(take());
    EXPECT_EQ(little_endian(ByteView(response).subspan(13, 2)), end_code);
    EXPECT_EQ(little_endian(ByteView(response).subspan(57, 2)), sequence_ - 1);
    return response;
  }

  /// A master first asks with the station switched off.
  Bytes start(const Cycle& first = {}) {
    Cycle off = first;
    off.on = 0;
    cycle(off);
    return cycle(first);
  }

 private:
  unsigned sequence_ = 0;
};

std::string data_of(const Bytes& response) { return hex(ByteView(response).subspan(59)); }

TEST(Cclink, ModbusReadsBesideItAndItsWritesLastOneCycle) {
  CclinkRack rack;
  rack.start({.ry = "03"});
  rack.expect("01 1000 0004 -> 01 01 03 \n 05 1003 FF00 -> 05 1003 FF00 \n 01 1000 0004 -> 01 01 0B");
  rack.cycle({.ry = "03"});
  rack.expect("01 1000 0004 -> 01 01 03");
}

TEST(Cclink, FollowsTheHoldAndClearTable) {
  for (const std::string_view outputs : {"clear", "hold"}) {
    for (const std::string_view cause : {"stop", "user stop", "cyclic stop", "timeout", "cable"}) {
      SCOPED_TRACE(formatted("{}, {}", outputs, cause));
      CclinkRack rack(formatted(R"(GT-1238 GT-2744 {{"native_bus": {{"outputs": "{}"}}}})", outputs));
      rack.set("slot1.in0", 1);
      rack.start({.ry = "01", .timeout_ms = 100, .timeouts = 2});
      const bool stops = cause == "stop" || cause == "user stop";
      if (stops) {
        EXPECT_EQ(rack.cycle({.ry = "02", .status = cause == "stop" ? 0U : 2U})[123], 1) << "inputs go on";
      } else if (cause == "cyclic stop") {
        EXPECT_BYTES("00*72", data_of(rack.cycle({.on = 0, .ry = "02"})));
      } else {
        rack.set("link", cause == "cable" ? 0 : 1);
        rack.advance(199ms);
        EXPECT_EQ(rack.raw("slot2.out0"), 1);
        rack.advance(1ms);
      }
      EXPECT_EQ(rack.raw("slot2.out0") == 1, outputs == "hold");
      EXPECT_EQ(rack.raw("slot2.out1"), 0);
      const std::string_view without_a_master = cause == "cable" ? "off" : "flashing_green";
      EXPECT_EQ(rack.leds("NET"), stops ? "green" : without_a_master);
    }
  }
}

/// Output 0 holds, output 1 has the fault value 1, and output 2 the fault value 0.
constexpr std::string_view with_master_fault_option =
    R"({"registers": {"0x1100": 1}, "modules": [{"model": "GT-2744", "parameters": [1, 2]}]})";

TEST(Cclink, TheMasterFaultOptionGivesTheFaultActionsWhenTheMasterIsLost) {
  for (const int link : {1, 0}) {
    CclinkRack rack(with_master_fault_option);
    rack.start({.ry = "05"});
    rack.set("link", link);
    rack.advance(1500ms);
    EXPECT_EQ(rack.get("slot1.out0") + rack.get("slot1.out1") + rack.get("slot1.out2"), "110");
    EXPECT_THAT(rack.log(), HasSubstr("silent for 1.5 s; outputs take their fault actions"));
  }
}

TEST(Cclink, ASlaveThatItsMasterHasDisabledHasNotLostIt) {
  for (const unsigned parameters : {7U, 8U}) {
    CclinkRack rack(with_master_fault_option);
    rack.start({.ry = "05"});
    for (int cycle = 0; cycle < 20; ++cycle) {
      rack.send({.on = 0, .ids = {"00000000"}, .parameters = parameters});
      rack.advance(100ms);
    }
    EXPECT_EQ(rack.take(), "silence");
    EXPECT_EQ(rack.log(), "the CC-Link master has disabled this slave; outputs clear\n");
    rack.expect("03 0800 0001 -> 03 02 0000");
    rack.start({.ry = "01", .parameters = parameters});
    EXPECT_EQ(rack.leds("NET"), "green");
  }
}

TEST(Cclink, TimeoutsOfZeroMeanOneAndAHalfSeconds) {
  CclinkRack rack;
  rack.start({.timeout_ms = 0, .timeouts = 0});
  rack.advance(1499ms);
  EXPECT_EQ(rack.leds("NET"), "green");
  rack.advance(1ms);
  EXPECT_EQ(rack.leds("NET"), "flashing_green");
}

TEST(Cclink, OccupiesTheFewestStationsAndRefusesAnotherCount) {
  for (const auto& [description, stations] : std::to_array<std::pair<std::string_view, std::size_t>>(
           {{"GT-12FA GT-12FA GT-12FA", 2},
            {"GT-311F GT-311F GT-311F GT-311F GT-311F GT-311F GT-311F GT-311F", 4},
            {R"({"native_bus": {"stations": 3}})", 3}})) {
    CclinkRack rack(description);
    EXPECT_EQ(rack.cycle({.on = 0}, 0xCFE1).size(), 59 + 72 * stations);
    EXPECT_EQ(rack.leds("NET ERR"), "flashing_green red");
    Cycle right{.on = 4, .ids = {"0900000A", further_station, our_id}};
    right.ids.resize(2 + stations, further_station);
    EXPECT_EQ(rack.start(right).size(), 59 + 72 * stations);
    EXPECT_EQ(rack.leds("NET ERR"), "green green");
  }
}

TEST(Cclink, PicksOutItsOwnStationsAndGroup) {
  CclinkRack rack;
  const std::vector<std::string> ids{"0900000A", further_station, our_id, "0800000A"};
  rack.start({.on = 4, .ids = ids, .ry = "FF*16 02 00*7 FF*8", .rww = "FF*128 07 00*63 FF*64", .group = 64});
  EXPECT_EQ(rack.get("slot4.out0") + rack.get("slot4.out1"), "01");
  EXPECT_EQ(rack.raw("slot5.out0"), 7);
  rack.send({.on = 4, .ids = ids, .group = 2});
  rack.send({.on = 0, .ids = {"0900000A", further_station, "00000000", "0800000A"}, .group = 64});
  rack.send({.on = 4, .ids = ids, .group = 64, .parameters = 8});
  rack.send({.on = 0, .ids = {our_id, our_id}, .group = 64, .parameters = 8});
  EXPECT_EQ(rack.take(), "silence");
  rack.start({.parameters = 8});
}

TEST(Cclink, TurnsASecondMasterAway) {
  CclinkRack rack;
  rack.start({.ry = "01"});
  EXPECT_BYTES("00*72", data_of(rack.cycle({.on = 0, .master = {{10, 0, 0, 7}}}, 0xCFE0)));
  EXPECT_EQ(rack.leds("NET ERR"), "green red");
  EXPECT_EQ(rack.raw("slot4.out0"), 1);
  for (int round = 0; round < 2; ++round) {
    rack.cycle({.ry = "01"});
    rack.advance(1s);
  }
  EXPECT_EQ(rack.leds("NET ERR"), "green green");
}

TEST(Cclink, AfterAQuickRestartTakesItselfForADuplicate) {
  CclinkRack rack;
  rack.start();
  rack.harness().act(Action::power_cycle);
  rack.send();
  EXPECT_EQ(rack.take(), "silence");
  EXPECT_EQ(rack.leds("NET ERR"), "flashing_green flashing_red");
  rack.start();
  EXPECT_EQ(rack.leds("NET ERR"), "green green");
}

TEST(Cclink, AMalformedRequestDisturbsNothing) {
  CclinkRack rack;
  rack.start({.ry = "01"});
  const Bytes good = rack.frame({});
  std::vector<Bytes> frames{{}, Bytes(good.begin(), good.begin() + 66), Bytes(good.begin(), good.end() - 1)};
  frames.emplace_back(good).push_back(0);
  for (std::size_t at = 0; at < 35; ++at) frames.emplace_back(good)[at] ^= 0x54;
  for (const std::size_t at : {36U, 37U, 38U, 47U, 52U, 61U, 62U, 65U, 66U}) frames.emplace_back(good)[at] ^= 0x54;
  for (const auto& [at, value] : {std::pair(35U, 4U), {51U, 0U}, {51U, 65U}})
    frames.emplace_back(good)[at] = low_byte(value);
  for (const Bytes& frame : frames) rack.post(61450, frame);
  EXPECT_EQ(rack.take(), "silence");
  EXPECT_EQ(rack.raw("slot4.out0"), 1);
  EXPECT_EQ(rack.leds("NET ERR"), "green green");
  EXPECT_EQ(rack.harness().statistics().bus_messages[static_cast<int>(BusOutcome::Kind::malformed)], frames.size());
}

TEST(Cclink, ShowsRackFaultsInItsResponses) {
  CclinkRack rack;
  rack.start({.ry = "01"});
  rack.fault(R"({"kind": "module_removed", "slot": 1})");
  const Bytes response = rack.cycle({.ry = "01"});
  EXPECT_BYTES("0000 0200", hex(ByteView(response).subspan(43, 4)));
  EXPECT_EQ(rack.raw("slot4.out0"), 0);
  rack.fault(R"({"kind": "firmware_fault"})");
  rack.cycle({}, 0xCFF0);
  rack.advance(2500ms);
  rack.send();
  EXPECT_EQ(rack.take(), "silence");
}

TEST(Cclink, MeetsDropsDelaysAndAPulledCable) {
  CclinkRack rack;
  rack.cycle({.on = 0});
  for (const std::string_view kind : {"drop", "drop_reply"}) {
    rack.fault(formatted(R"({{"kind": "{}", "count": 1, "match": {{"transport": "cclink"}}}})", kind));
    rack.send({.ry = "01"});
    EXPECT_EQ(rack.take(), "silence");
    EXPECT_EQ(rack.raw("slot4.out0") == 1, kind == "drop_reply");
  }
  rack.fault(R"({"kind": "delay", "ms": 50, "count": 1})");
  rack.fault(R"({"kind": "drop", "match": {"function": 3}})");
  rack.send();
  rack.send();
  rack.advance(49ms);
  EXPECT_EQ(rack.take(), "silence");
  rack.advance(1ms);
  for (const int sequence : {3, 4}) EXPECT_EQ(bytes_of(rack.take())[57], sequence);
  rack.set("link", 0);
  rack.send();
  EXPECT_EQ(rack.take(), "silence");
}

}  // namespace
}  // namespace crevisim::test
