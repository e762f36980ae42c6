#include "wire/modbus/describe.hpp"

#include <gtest/gtest.h>

namespace crevisim::test {
namespace {

// Sub-function 0 echoes its data, of which there may be none.
TEST(Describe, ShowsAReplyWithoutDataAsItsBytes) {
  const Bytes with_data{0x08, 0x00, 0x00, 0xA5, 0x37};
  const Bytes without_data{0x08, 0x00, 0x00};
  EXPECT_EQ(modbus::describe_reply(with_data, with_data), "A537");
  EXPECT_EQ(modbus::describe_reply(with_data, without_data), "08 00 00");
  EXPECT_EQ(modbus::describe_reply(without_data, without_data), "08 00 00");
}

}  // namespace
}  // namespace crevisim::test
