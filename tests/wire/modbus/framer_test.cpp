#include "wire/modbus/framer.hpp"

#include "base/core/random.hpp"
#include "support/helpers.hpp"
#include "wire/modbus/client.hpp"

namespace crevisim::test {
namespace {

using Lines = std::vector<std::string>;

/// Feeds a framer and writes down what it finds: "UNIT: PDU", or what is wrong.
class Listener {
 public:
  explicit Listener(Transport transport) : framer_(modbus::make_framer(transport)) {}

  Listener& hear(ByteView bytes) {
    while (const auto frame = framer_->next(bytes)) {
      const bool good = frame->status == modbus::Frame::Status::good;
      found_.push_back(good ? formatted("{}: {}", frame->header.unit, hex(frame->pdu))
                            : formatted("bad {}", static_cast<int>(frame->status)));
    }
    return *this;
  }
  Listener& hear(std::string_view digits) { return hear(bytes_of(digits)); }

  Listener& pause() {
    if (framer_->patience({})) framer_->silence();
    return hear(ByteView());
  }

  Lines found() { return std::exchange(found_, {}); }

 private:
  std::unique_ptr<modbus::Framer> framer_;
  Lines found_;
};

modbus::Pdu random_request(Random& random) {
  const auto word = [&] { return low_word(random.next()); };
  Words values(1 + random.below(modbus::max_registers_written));
  std::ranges::generate(values, word);
  switch (random.below(5)) {
    case 0: return modbus::read_request(static_cast<modbus::Function>(1 + random.below(4)), {word(), word()});
    case 1: return modbus::write_register_request(word(), word());
    case 2: return modbus::write_coils_request(word(), values);
    case 3: return modbus::write_registers_request(word(), values);
    default: return modbus::Pdu(bytes_of("08 0001 55AA AB7B 1234"));
  }
}

Bytes framed(Transport transport, std::uint8_t unit, ByteView pdu) {
  modbus::FrameBytes frame;
  modbus::put_frame(frame, transport, {7, unit}, pdu);
  return {frame.view().begin(), frame.view().end()};
}

}  // namespace

TEST(Framers, WriteTheFramesOfTheM9222Manual) {
  EXPECT_EQ(framed(Transport::rtu, 0x63, bytes_of("03 1000 0001")), bytes_of("63 03 1000 0001 8888"));
  EXPECT_EQ(framed(Transport::rtu, 0x63, bytes_of("03 02 02E5")), bytes_of("63 03 02 02E5 8167"));
  EXPECT_EQ(framed(Transport::rtu, 0x07, bytes_of("08 0000 1122")), bytes_of("07 08 0000 1122 6C24"));
  EXPECT_EQ(as_text(framed(Transport::ascii, 0x63, bytes_of("03 02 02E5"))), ":63030202E5B1\r\n");
  EXPECT_EQ(framed(Transport::tcp, 0x63, bytes_of("03 02 02E5")), bytes_of("0007 0000 0005 63 03 02 02E5"));
}

TEST(Framers, FindEveryRequestWhereverTheStreamIsSplit) {
  for (const Transport transport : {Transport::tcp, Transport::rtu, Transport::ascii}) {
    for (std::uint64_t seed = 0; seed < 60; ++seed) {
      Random random(seed);
      Bytes stream;
      Lines sent;
      for (int i = 0; i < 12; ++i) {
        const modbus::Pdu pdu = random_request(random);
        const auto unit = low_byte(random.next());
        std::ranges::copy(framed(transport, unit, pdu.view()), back_inserter(stream));
        sent.push_back(formatted("{}: {}", unit, hex(pdu.view())));
      }
      Listener listener(transport);
      const std::size_t longest = std::to_array<std::size_t>({1, 7, 300, 5000})[seed % 4];
      for (ByteView rest = stream; !rest.empty();) {
        const std::size_t size = std::min<std::size_t>(rest.size(), 1 + random.below(longest));
        listener.hear(rest.first(size));
        if (transport == Transport::rtu && random.below(3) == 0) listener.pause();  // As a USB adapter makes.
        rest = rest.subspan(size);
      }
      EXPECT_EQ(listener.found(), sent) << "transport " << static_cast<int>(transport) << ", seed " << seed;
    }
  }
}

TEST(Framers, FindTheNextSerialRequestAfterAnyNoise) {
  for (const Transport transport : {Transport::rtu, Transport::ascii}) {
    for (std::uint64_t seed = 0; seed < 300; ++seed) {
      Random random(seed);
      Bytes noise(1 + random.below(seed % 2 == 0 ? 12 : 900));
      std::ranges::generate(noise, [&] { return low_byte(random.next()); });
      const modbus::Pdu pdu = random_request(random);
      Listener listener(transport);
      listener.hear(noise);
      const bool gap = transport == Transport::rtu && seed % 3 != 0;
      if (gap) listener.pause();
      listener.hear(framed(transport, 1, pdu.view()));
      if (!gap) listener.pause().pause();
      const Lines found = listener.found();
      ASSERT_FALSE(found.empty()) << "seed " << seed;
      EXPECT_EQ(found.back(), "1: " + hex(pdu.view())) << "seed " << seed;
    }
  }
}

TEST(RtuFramer, PassesOverAnotherStationsReplyThatLooksLikeALongRequest) {
  const Bytes reply = framed(Transport::rtu, 2, bytes_of("10 0800 0001"));
  EXPECT_EQ(Listener(Transport::rtu).hear(reply).pause().hear("01 03 1000 0001 80CA").found(),
            (Lines{"2: 10 08 00 00 01", "1: 03 10 00 00 01"}));
}

TEST(RtuFramer, TakesAPduOfTheWrongLengthOnceTheLineIsSilent) {
  for (const char* const pdu : {"03 10 00 00", "03 10 00 00 01 FF", "41 01 02"}) {
    Listener listener(Transport::rtu);
    EXPECT_EQ(listener.hear(framed(Transport::rtu, 1, bytes_of(pdu))).pause().pause().found(),
              Lines{formatted("1: {}", pdu)});
  }
}

TEST(RtuFramer, DoesNotTakeAFrameThatLacksOnlyItsLastZeroForAShorterOne) {
  // A frame whose checksum ends in 00 has a good checksum without that byte too.
  Bytes frame;
  for (std::uint16_t address = 0; frame.empty() || frame.back() != 0; ++address)
    frame = framed(Transport::rtu, 1, modbus::write_register_request(address, 1).view());
  Listener listener(Transport::rtu);
  EXPECT_EQ(listener.hear(ByteView(frame).first(7)).pause().found(), Lines());
  EXPECT_EQ(listener.hear("00").found(), Lines{"1: " + hex(ByteView(frame).subspan(1, 5))});
}

TEST(MbapFramer, KnowsTheBoundsOfTheLengthField) {
  EXPECT_EQ(Listener(Transport::tcp).hear("0001 0000 0001").found(), Lines{"bad 3"});
  EXPECT_EQ(Listener(Transport::tcp).hear("0001 0000 0002 01 07").found(), Lines{"1: 07"});
  EXPECT_EQ(Listener(Transport::tcp).hear("0001 0000 00FE 01").hear(Bytes(253, 3)).found().size(), 1U);
  EXPECT_EQ(Listener(Transport::tcp).hear("0001 0000 00FF").found(), Lines{"bad 3"});
}

TEST(AsciiFramer, TakesLowerCaseAndStartsAfreshAtAColon) {
  EXPECT_EQ(Listener(Transport::ascii).hear(as_bytes(":6303:6306080000ff90\r\n")).found(),
            (Lines{"bad 1", "99: 06 08 00 00 FF"}));
}

}  // namespace crevisim::test
