#include "wire/capture/packets.hpp"

#include "support/helpers.hpp"

namespace crevisim::test {

// RFC 768. The addresses, the protocol, the ports and twice the length sum to 0xFE2A, and 0x01D5 makes that 0xFFFF.
TEST(CapturedPackets, AUdpChecksumOfZeroIsWrittenAsAllOnes) {
  const Bytes packet = capture::udp_packet({{loopback, 1}, {loopback, 2}}, bytes_of("01D5"));
  EXPECT_BYTES("0001 0002 000A FFFF 01D5", hex(ByteView(packet).subspan(20)));
}

}  // namespace crevisim::test
