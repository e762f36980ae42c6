#include "support/ethercat_master.hpp"

#include "base/core/format.hpp"

namespace crevisim::test {
namespace {

std::string word_text(std::size_t value) { return formatted("{:02X}{:02X} ", low_byte(value), high_byte(value)); }

}  // namespace

EthercatMaster::EthercatMaster(std::initializer_list<std::string_view> descriptions) {
  std::vector<wiring::BusStation> stations;
  for (const std::string_view description : descriptions) {
    TestRack& added = racks_.emplace_back(description);
    stations.push_back(added.on_bus());
  }
  chain_ = std::make_unique<wiring::EthercatChain>(
      stations, [this](ByteView bytes) { returned.emplace_back(bytes.begin(), bytes.end()); });
}

std::string EthercatMaster::frame(std::string_view datagrams) {
  returned.clear();
  chain_->receive(bytes_of(
      formatted("FFFFFFFFFFFF 010101010101 88A4 {} {}", word_text(0x1000 + bytes_of(datagrams).size()), datagrams)));
  return returned.empty() ? "silence" : hex(ByteView(returned.front()).subspan(16));
}

std::string EthercatMaster::datagram(std::string_view head, std::string_view data) {
  const std::string reply = frame(formatted("{} {} 0000 {} 0000", head, word_text(bytes_of(data).size()), data));
  return returned.empty() ? reply : reply.substr(30, reply.size() - 33);
}

std::string EthercatMaster::read(std::uint16_t address, std::size_t size) {
  return datagram("01 00 0000" + word_text(address), hex(Bytes(size)));
}

int EthercatMaster::write(std::uint16_t address, std::string_view data) {
  return bytes_of(datagram("02 00 0000" + word_text(address), data)).back();
}

std::string EthercatMaster::request(std::string_view al_control) {
  write(0x0120, al_control);
  return status();
}

std::string EthercatMaster::status() {
  const Bytes registers = bytes_of(read(0x0130, 6));
  return formatted("{:02X} {:02X}", registers[0], registers[4]);
}

void EthercatMaster::to_pre_op() {
  write(0x0800,
        formatted("0010 {0} 26 00 01 00  {1} {0} 22 00 01 00", word_text(mailbox_bytes), word_text(reply_mailbox)));
  ASSERT_EQ(request("1200"), "02 00");
}

void EthercatMaster::to_safe_op(std::size_t outputs, std::size_t inputs) {
  write(0x0810, formatted("0011 {} 64 00 0{:d} 00  0041 {} 20 00 0{:d} 00", word_text(outputs), outputs > 0,
                          word_text(inputs), inputs > 0));
  write(0x0600, formatted("00000000 {0} 00 07 0011 00 02 01 000000  {0} 0000 {1} 00 07 0041 00 01 01 000000",
                          word_text(outputs), word_text(inputs)));
  ASSERT_EQ(request("0400"), "04 00");
}

int EthercatMaster::post(std::string_view message) {
  Bytes padded = bytes_of(message);
  padded.resize(mailbox_bytes);
  return write(0x1000, hex(padded));
}

std::string EthercatMaster::fetch() {
  const Bytes reply = bytes_of(read(reply_mailbox, mailbox_bytes));
  return reply.back() == 0 ? "empty" : hex(ByteView(reply).first(6U + make_word(reply[1], reply[0])));
}

std::string EthercatMaster::coe(std::string_view message) {
  post(formatted("{} 0000 00 03 {}", word_text(bytes_of(message).size()), message));
  const std::string reply = fetch();
  return reply == "empty" ? reply : reply.substr(18);
}

}  // namespace crevisim::test
