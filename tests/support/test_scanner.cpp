#include "support/test_scanner.hpp"

namespace crevisim::test {
namespace {

std::string sized(std::string_view data) { return formatted("{} {}", low_first(bytes_of(data).size()), data); }

std::string part_of(std::string_view data, std::size_t first, std::size_t size) {
  const Bytes bytes = bytes_of(data);
  return first + size <= bytes.size() ? hex(ByteView(bytes).subspan(first, size)) : "too short: " + std::string(data);
}

/// The data of the item whose size stands at `at`.
std::string item_at(std::string_view data, std::size_t at) {
  return part_of(data, at + 2, little_endian(bytes_of(part_of(data, at, 2))));
}

}  // namespace

std::string request_for(const ForwardOpen& open) {
  std::string request = formatted("{} 02 2006 2401 06 64 00000000 34120000 {} 7707 EFCDAB00 {} 000000",
                                  open.large ? "5B" : "54", low_first(open.serial), low_first(open.multiplier, 1));
  for (const std::size_t way : {0U, 1U}) {
    request += formatted(" {} {}", low_first(open.interval_us[way], 4),
                         low_first(open.types[way] << (open.large ? 29 : 13) | open.sizes[way], open.large ? 4 : 2));
  }
  return formatted("{} {} {} {}", request, low_first(open.transport, 1), low_first(bytes_of(open.path).size() / 2, 1),
                   open.path);
}

TestScanner::TestScanner(TestBus& target, bool registers) : target_(target), stream_(target.port().accept(*this)) {
  if (!registers) return;
  transmit(encapsulated(0x65, "0100 0000"));
  EXPECT_BYTES("6500 0400 ??*4 00000000 'context!' 00000000 0100 0000", hex(inbox));
  session = little_endian(bytes_of(part_of(hex(std::exchange(inbox, {})), 4, 4)));
  EXPECT_NE(session, 0U);
}

std::string TestScanner::encapsulated(unsigned command, std::string_view data, std::uint64_t session,
                                      unsigned options) {
  return formatted("{} {} {} 00000000 'context!' {} {}", low_first(command), low_first(bytes_of(data).size()),
                   low_first(session, 4), low_first(options, 4), data);
}

TestScanner::Reply TestScanner::command(unsigned command, std::string_view data) {
  transmit(encapsulated(command, data, session));
  const Bytes reply = std::exchange(inbox, {});
  const std::size_t size = reply.size() - std::min<std::size_t>(reply.size(), 24);
  EXPECT_BYTES(formatted("{} {} ??*8 'context!' 00000000 ??*{}", low_first(command), low_first(size), size),
               hex(reply));
  return {little_endian(bytes_of(part_of(hex(reply), 8, 4))), part_of(hex(reply), 24, size)};
}

std::string TestScanner::ask(std::string_view request) {
  const Reply reply = command(0x6F, "00*6 0200 0000 0000 B200 " + sized(request));
  EXPECT_EQ(reply.status, 0U);
  return item_at(reply.data, 14);
}

std::string TestScanner::ask_connected(unsigned count, std::string_view request) {
  const Reply reply = command(0x70, formatted("00*6 0200 A100 0400 {} B100 {}", connection_id_,
                                              sized(formatted("{} {}", low_first(count), request))));
  EXPECT_BYTES("0200 A100 0400 34120000 B100 ???? " + low_first(count), part_of(reply.data, 6, 16));
  return item_at(reply.data, 18).substr(6);
}

std::string TestScanner::open(const ForwardOpen& open) {
  std::string reply = ask(request_for(open));
  EXPECT_BYTES("?? 00 00 00 ??*26", reply);
  connection_id_ = part_of(reply, 4, 4);
  return reply;
}

std::string TestScanner::close(unsigned serial) {
  return ask(formatted("4E 02 2006 2401 06 64 {} 7707 EFCDAB00 0000", low_first(serial)));
}

void TestScanner::send_outputs(std::string_view data, unsigned run, const IpAddress& from) {
  const std::uint32_t sequence = next_sequence++;
  const std::string body = formatted("{} {} {}", low_first(sequence), low_first(run, 4), data);
  target_.post(2222,
               bytes_of(formatted("0200 0280 0800 {} {} B100 {}", connection_id_, low_first(sequence, 4), sized(body))),
               from);
}

}  // namespace crevisim::test
