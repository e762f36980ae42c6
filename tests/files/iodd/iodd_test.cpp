#include "files/iodd/iodd.hpp"

#include "base/os/files.hpp"
#include "files/iodd/device.hpp"
#include "support/test_master.hpp"

namespace crevisim::test {
namespace {

/// With each `from` replaced by its `to`.
std::string sample_iodd(std::initializer_list<std::pair<std::string_view, std::string_view>> changes = {}) {
  std::string xml = os::read_file(CREVISIM_CORPUS "/iodds/sensor", 1 << 20);
  for (const auto& [from, to] : changes) {
    EXPECT_THAT(xml, HasSubstr(from));
    for (std::size_t at = xml.find(from); at != std::string::npos; at = xml.find(from, at + to.size()))
      xml.replace(at, from.size(), to);
  }
  return xml;
}

/// Its process data have the highest byte first, as on its wire.
std::string port_with(const std::string& xml, std::string_view more = "") {
  return formatted(R"("settings": {{"M43": 1}}, "ports": {{"0": {{"profile": {}{}}}}})",
                   iodd::read_device(xml).entry("sample"), more);
}

std::string notes_on(const std::string& xml) { return joined(iodd::import_profile(xml).notes, "\n"); }

class Iodd : public testing::Test {
 protected:
  /// The data of the answer, or its error.
  std::string isdu(std::string_view index_and_subindex, std::optional<std::string_view> written = {}) {
    unit.socket(formatted("53 {} 80 {} {}", written ? "0C" : "04", index_and_subindex, written.value_or("0000")));
    unit.advance(1s);
    return unit.heard();
  }
  std::string wire() {
    Bytes bytes = bytes_of(unit.read(90, 4));
    for (std::size_t at = 0; at < bytes.size(); at += 2) std::swap(bytes[at], bytes[at + 1]);
    return hex(bytes);
  }

  TestMaster unit{port_with(sample_iodd())};
};

TEST_F(Iodd, TakesTheIdentity) {
  EXPECT_THAT(iodd::import_profile(sample_iodd()).text, HasSubstr(R"("model": "PT-10",
    "description": "Pressure & flow",
    "vendor_name": "Example",
    "product_name": "Pressure & flow",
    "vendor_id": 65535,
    "device_id": 4711,
    "revision": "1.1",
    "com": 3,
    "cycle_ms": 2.3,)"));
}

TEST_F(Iodd, ScalesProcessDataByTheMenusAndTheirOwnEntries) {
  unit.set("port0.pressure", R"("2 bar")");  // (2 + 1) / 0.01 = 300, from bit 2 of the first word
  unit.set("port0.alarm_out1", 1);
  unit.set("port0.temperature", R"("-1.5 degC")");
  unit.set("port0.flow", R"("23.7 L/min")");
  EXPECT_EQ(wire(), "04 B1 FF F1 41 BD 99 9A");
  EXPECT_EQ(unit.get("port0.flow"), "23.7");
  unit.set("port0.pressure", R"("50 %")");
  EXPECT_EQ(unit.raw("port0.pressure"), 500);
  unit.set("port0.pressure", 8184);
  EXPECT_THAT(error_of([&] { unit.set("port0.pressure", -1); }), HasSubstr("from 0 to 8184, or a value in bar"));
  unit.write(347, "20C0 0000");
  EXPECT_EQ(unit.get("port0.flow_out"), "-2.5");
}

TEST_F(Iodd, AParameterChoosesTheLayoutAndTheTemperatureStaysWhatItIs) {
  unit.set("port0.temperature", R"("25 degC")");
  unit.set("port0.alarm_out1", 1);
  unit.set("port0.flow", 1);
  unit.set("port0.code_0", 0xAB);
  EXPECT_EQ(wire(), "00 01 00 FA 3F 80 00 00");
  EXPECT_EQ(isdu("4000 00", "01"), "46 30");
  isdu("4000 00", "02");
  EXPECT_EQ(wire(), "00 00 03 02 00 00 AB 00");  // 77.0 degF
  EXPECT_THAT(error_of([&] { unit.set("port0.temperature_2", 1); }), HasSubstr("works it out from another"));
  const SignalBank& signals = unit.harness().signals();
  EXPECT_FALSE(signals.signal_info(signal_named(signals, "port0.flow")).address);
  unit.harness().act(Action::power_cycle);
  EXPECT_EQ(wire(), "00 00 03 02 00 00 AB 00");
}

TEST_F(Iodd, ARecordIsPackedAsItsTypeSays) {
  EXPECT_THAT(isdu("4100 00"), testing::EndsWith("FE FF FF 09 00 51"));
  EXPECT_THAT(isdu("4100 01"), testing::EndsWith("FE FF FF FF"));
  EXPECT_THAT(isdu("4100 02"), testing::EndsWith("FF"));
  EXPECT_EQ(isdu("4100 00", "010203 77 00 60"), "46 30");
  EXPECT_EQ(isdu("4100 00", "010203 77 00"), "46 34");
  EXPECT_EQ(isdu("4100 01", "00008000"), "46 30");
  EXPECT_EQ(isdu("4100 04", "01"), "46 23");
  isdu("4100 00", "010203 77 00 20");
  EXPECT_THAT(isdu("4100 00"), testing::EndsWith("01 02 03 09 00 20"));
  EXPECT_THAT(isdu("4300 00"), testing::EndsWith("02 01 02 01"));
  EXPECT_EQ(isdu("4300 01"), "66 12");
}

TEST_F(Iodd, OtherParametersHaveTheirDefaultsAndRanges) {
  EXPECT_THAT(isdu("4200 00"), testing::EndsWith("00 00 C0 3F"));
  EXPECT_EQ(isdu("4200 00", "00003041"), "46 30");  // 11
  EXPECT_EQ(isdu("4200 00", "0000C07F"), "46 30");  // NaN
  isdu("4200 00", "CDCCCC3D");                      // 0.1
  EXPECT_THAT(isdu("4200 00"), testing::EndsWith("CD CC CC 3D"));
  EXPECT_THAT(isdu("4400 00"), testing::EndsWith("AB 00 01"));
  EXPECT_THAT(isdu("4500 00"), testing::EndsWith("02 00 00 00 01 00 00 00"));
  EXPECT_THAT(isdu("1700 00"), testing::EndsWith(hex(as_bytes("2.1"))));
  EXPECT_EQ(isdu("1800 00", "41*17"), "46 33");
  isdu("1800 00", "'mine'");
  EXPECT_EQ(isdu("0200 00", "82"), "46 35");
  isdu("0200 00", "81");
  EXPECT_THAT(isdu("4200 00"), testing::EndsWith("00 00 C0 3F"));
  EXPECT_THAT(isdu("1800 00"), testing::EndsWith(hex(as_bytes("mine"))));
}

TEST_F(Iodd, AFileGivesParametersOnlyValuesThatTheyTake) {
  EXPECT_THAT(error_of([] { const TestMaster other(port_with(sample_iodd(), R"(, "parameters": {"layout": 1})")); }),
              HasSubstr("expected 0 or 2, not 1"));
  TestMaster other(port_with(sample_iodd(), R"(, "parameters": {"layout": 2, "switch_inverted": false, "key": "01"})"));
  other.set("port0.code_1", 7);
  EXPECT_EQ(other.read(93), "0700");
}

TEST_F(Iodd, ReadsTheOlderVersionPrefixesAndUtf16) {
  const std::string older = sample_iodd({{"2010/10", "2009/11"},
                                         {"bitrate", "baudrate"},
                                         {R"( iolinkRevision="V1.1")", ""},
                                         {"V_ProcessDataInput", "V_ProcessDataIn"},
                                         {"SpecificTag", "SpecificName"}});
  std::string expected = iodd::import_profile(sample_iodd()).text;
  std::string utf16 = "\xFF\xFE";
  for (const char letter : sample_iodd({{"<Variable ", "<x:Variable "}, {"</Variable>", "</x:Variable>"}}))
    utf16 += {letter, '\0'};
  EXPECT_TRUE(iodd::is_iodd(utf16));
  EXPECT_EQ(iodd::import_profile(utf16).text, expected);
  EXPECT_EQ(iodd::import_profile(older).text, expected.replace(expected.find(R"("1.1")"), 5, R"("1.0")"));
}

TEST_F(Iodd, NamesAllThatItCannotRepresent) {
  EXPECT_EQ(notes_on(sample_iodd()), R"(no ISDU reaches these standard variables: V_DirectParameters_1
these events come only from the fault device_event: 0x4000
these have more than 32 bits, so they are bytes and their ranges are not checked: cycles
these system commands are accepted and do nothing: 0xA0)");
  for (const auto& [from, to, note] : std::to_array<std::array<std::string_view, 3>>({
           {R"(unitCode="1137")", R"(unitCode="9")", "get its code as their unit: pressure"},
           {R"(gradient="0.01")", R"(gradient="0,01")", "stay raw: pressure"},
           {R"(gradient="0.01")", R"(gradient="0")", "stay raw: pressure"},
           {R"(index="66")", R"(index="65")", "no index of their own, and are left out: damping"},
           {R"(index="66")", R"(index="16")", "no index of their own, and are left out: damping"},
           {R"("OctetStringT" fixedLength="3")", "\"BlobT\"", "no known type or size, and are left out: key"},
           {R"(bitOffset="48")", R"(bitOffset="51")", "left out: metric_in subindex 2"},
           {R"(defaultValue="258")", R"(defaultValue="70000")", "default that cannot be used: curve_1, curve_2"},
           {R"(id="imperial_in" bitLength="64")", R"(id="imperial_in" bitLength="72")",
            "another length than the first, and are left out: imperial_in"},
           {R"(id="V_Layout" index)", R"(id="V_Other" index)", "selects these layouts, so they are left out: imperial"},
           {R"("OctetStringT" fixedLength="2")", R"("StringT" fixedLength="2")", "cut into raw pieces: code"},
           {R"(minCycleTime="2300")", R"(minCycleTime="132800")", "100 ms is taken for 132.8 ms"},
       }))
    EXPECT_THAT(notes_on(sample_iodd({{from, to}})), HasSubstr(note));
}

TEST_F(Iodd, RefusesWhatDescribesNoDevice) {
  const auto refusal = [](const std::string& xml) { return error_of([&] { iodd::import_profile(xml); }); };
  EXPECT_THAT(refusal(sample_iodd().substr(0, 900)), HasSubstr("it is damaged or no XML"));
  EXPECT_THAT(refusal("<ExternalTextDocument/>"), HasSubstr("only an IODD's texts in another language"));
  EXPECT_THAT(refusal("<EtherCATInfo/>"), HasSubstr("no device's IODD"));
  EXPECT_THAT(refusal(sample_iodd({{R"("4711")", R"("16777216")"}})), HasSubstr("its deviceId is"));
  EXPECT_THAT(refusal(sample_iodd({{R"(id="metric_in" bitLength="64")", R"(id="a" bitLength="257")"}})),
              HasSubstr("IO-Link carries 1 to 256"));
  EXPECT_THAT(refusal(std::string(17 << 20, ' ')), HasSubstr("limit of 16 MiB"));
  EXPECT_THAT(error_of([] { const TestMaster other(R"("ports": {"0": "sensor.xml"})"); }),
              HasSubstr(R"(write {"iodd": "sensor.xml"})"));
  EXPECT_THAT(error_of([] { const TestMaster other(R"("ports": {"0": {"iodd": "a.xml"}})"); }),
              HasSubstr("library reads no IODD"));
}

}  // namespace
}  // namespace crevisim::test
