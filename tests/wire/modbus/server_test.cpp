#include "base/core/random.hpp"
#include "support/test_rack.hpp"
#include "wire/modbus/client.hpp"

namespace crevisim::test {

TEST(Server, HasTheQuantityLimitsOfTheSpecification) {
  TestRack rack("GN-9482");  // It serves whole areas, so only the quantity can be wrong.
  const auto verdict = [&](const std::string& head, std::size_t data_bytes = 0) {
    return rack.ask(head + hex(Bytes(data_bytes))).substr(0, 5);
  };
  EXPECT_EQ(verdict("01 1000 07D0"), "01 FA");
  EXPECT_EQ(verdict("02 0000 07D1"), "82 03");
  EXPECT_EQ(verdict("03 0000 007D"), "03 FA");
  EXPECT_EQ(verdict("04 0000 007E"), "84 03");
  EXPECT_EQ(verdict("0F 1000 07B0 F6", 246), "0F 10");
  EXPECT_EQ(verdict("0F 1000 07B1 F7", 247), "8F 03");
  EXPECT_EQ(verdict("10 0800 007B F6", 246), "10 08");
  EXPECT_EQ(verdict("10 0800 0000 00"), "90 03");
  EXPECT_EQ(verdict("17 0000 007D 0800 0079 F2", 242), "17 FA");
  EXPECT_EQ(verdict("17 0000 007E 0800 0001 02", 2), "97 03");
}

TEST(Server, RefusesAPduWithSpareOrMissingBytes) {
  TestRack("GN-9289 GT-12DF GT-226F").expect(R"(
    03 -> 83 03
    03 0000 00 -> 83 03
    03 0000 0001 00 -> 83 03
    06 0800 0001 00 -> 86 03
    0F 1000 0008 01 -> 8F 03
    10 0800 0001 02 0001 00 -> 90 03
    08 00 -> 88 03
    08 0000 -> 88 03
    03 0800 0001 -> 03 02 0000)");
}

TEST(Server, AnswersRandomRequestsInFormAndChangesNothingWhenItRefuses) {
  for (const char* const description : {"GN-9289 GT-1238 GT-22CA GT-5112", "M9222 M12DF M226F", "GN-9481 GT-226F"}) {
    TestRack rack(description);
    Random random(9);
    const auto state = [&] {
      return std::pair(hex(rack.firmware().rack().image(rack::Direction::out).first(2)),
                       rack.firmware().eeprom().checksum());
    };
    for (int i = 0; i < 3000; ++i) {
      const auto base = std::to_array<std::uint16_t>(
          {0, 0x0800, 0x1000, 0x1020, 0x1040, 0x1100, 0x1600, 0x2000, 0x5FF0, 0xFFF0})[random.below(10)];
      const Words values(1 + random.below(3), low_word(random.below(3) == 0 ? random.next() : 1));
      const modbus::Pdu block = modbus::write_registers_request(low_word(base + random.below(16)), values);
      Bytes request(block.view().begin(), block.view().end());
      request[0] = modbus::known_functions[random.below(modbus::known_functions.size())];
      if (request[0] < 15) request.resize(5);
      if (request[0] == 23) request.insert(request.begin() + 1, {0x08, 0x00, 0x00, low_byte(random.below(5))});
      const auto before = state();
      const Bytes reply = bytes_of(rack.ask(hex(request)));
      ASSERT_TRUE(modbus::answers(request, reply)) << hex(request) << " -> " << hex(reply);
      ASSERT_TRUE(!modbus::exception_in(reply) || state() == before) << hex(request);
    }
  }
}

}  // namespace crevisim::test
