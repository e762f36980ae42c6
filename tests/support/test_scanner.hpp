#pragma once

#include "support/test_bus.hpp"

namespace crevisim::test {

struct ForwardOpen {
  std::array<unsigned, 2> sizes{3 + 6, 9 + 2};  ///< To the target and from it, as in all of these.
  std::string path = "20 04 24 64 2C 02 2C 01";
  std::array<unsigned, 2> types{2, 2};
  std::array<unsigned, 2> interval_us{10000, 10000};
  unsigned multiplier = 0;
  unsigned transport = 1;
  unsigned serial = 1;
  bool large = false;
};

/// Its slot 2 holds channel 0, and gives channel 1 the fault value 1.
inline constexpr std::string_view enip_rack =
    R"(GN-9289 {"serial_number": "0x00012345", "signals": {"slot1.in0": 1, "slot3.in0": 291},
    "modules": ["GT-1238", {"model": "GT-226F", "parameters": [1, 0, 2, 0]}, "GT-3114", "GT-2744"]})";

std::string request_for(const ForwardOpen& open);

/// An EtherNet/IP scanner on one connection in memory. Bytes are hexadecimal text, as for bytes_of().
class TestScanner final : private Wire {
 public:
  struct Reply {
    std::uint64_t status = 0;
    std::string data;
  };

  explicit TestScanner(TestBus& target, bool registers = true);

  static std::string encapsulated(unsigned command, std::string_view data = "", std::uint64_t session = 0,
                                  unsigned options = 0);
  void transmit(std::string_view bytes) { stream_->receive(bytes_of(bytes)); }
  Reply command(unsigned command, std::string_view data = "");
  /// A CIP request without a connection, and its reply.
  std::string ask(std::string_view request);
  std::string ask_connected(unsigned count, std::string_view request);

  std::string open(const ForwardOpen& open = {});
  std::string close(unsigned serial = 1);
  void send_outputs(std::string_view data, unsigned run = 1, const IpAddress& from = TestBus::master_address);
  void disconnect() { stream_.reset(); }
  /// The Identity object's.
  std::string status() { return ask("0E 03 2001 2401 3005").substr(12); }

  std::uint64_t session = 0;
  std::uint32_t next_sequence = 1;
  std::optional<Ending> ending;
  Bytes inbox;

 private:
  void send(ByteView bytes) override { inbox.insert(inbox.end(), bytes.begin(), bytes.end()); }
  void end(Ending how) override { ending = how; }
  [[nodiscard]] Endpoint peer() const override { return {TestBus::master_address, 50000}; }
  [[nodiscard]] Endpoint local() const override { return {TestBus::own_address, 44818}; }

  TestBus& target_;
  std::string connection_id_;
  std::unique_ptr<Receiver> stream_;
};

}  // namespace crevisim::test
