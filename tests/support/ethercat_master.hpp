#pragma once

#include <deque>

#include "host/wiring/ethercat_chain.hpp"
#include "support/test_rack.hpp"

namespace crevisim::test {

/// A chain of racks, and a master that hides no byte. All bytes are hexadecimal text.
class EthercatMaster {
 public:
  /// Each as for a TestRack.
  EthercatMaster(std::initializer_list<std::string_view> descriptions);

  [[nodiscard]] TestRack& rack(std::size_t index = 0) { return racks_[index]; }
  /// Takes and returns what follows the EtherCAT header; "silence" if nothing has come back.
  std::string frame(std::string_view datagrams);
  /// `head` is the command, the index and the address. Returns the data, and the working counter's low byte.
  std::string datagram(std::string_view head, std::string_view data);
  /// These go to the first rack, by its position.
  std::string read(std::uint16_t address, std::size_t size);
  int write(std::uint16_t address, std::string_view data);

  /// Returns the AL status and its code.
  std::string request(std::string_view al_control);
  std::string status();
  /// Each from the state before. Process data is mapped from logical address 0, the outputs first.
  void to_pre_op();
  void to_safe_op(std::size_t outputs, std::size_t inputs);
  /// An LRW at logical address 0.
  std::string cycle(std::string_view data) { return datagram("0C 00 00000000", data); }

  /// A whole message, with its header.
  int post(std::string_view message);
  /// The same, or "empty".
  std::string fetch();
  /// Posts and fetches a CoE message, without the mailbox's header.
  std::string coe(std::string_view message);

  std::deque<Bytes> returned;
  /// At first those of the first release's ESI file.
  std::uint16_t reply_mailbox = 0x1080;
  std::size_t mailbox_bytes = 128;

 private:
  std::deque<TestRack> racks_;
  std::unique_ptr<wiring::EthercatChain> chain_;
};

}  // namespace crevisim::test
