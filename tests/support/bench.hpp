#pragma once

#include "host/bridge/bridge.hpp"
#include "support/test_rack.hpp"

namespace crevisim::test {

/// What happens to one request on its way to the hardware, and to its reply.
struct Passage {
  bool arrives = true;
  bool reply_arrives = true;
  Duration delay = 2ms;  ///< Of the reply.
  std::optional<Duration> duplicate_after;
  bool echoes = false;
  bool echo_is_damaged = false;
};

/// A bridge, a cable in memory, and a simulated rack as the hardware, all on time that moves by hand.
class Bench : Pinned {
 public:
  /// `url` gives the transport and the parameters. `rack` is as for TestRack, and is both the hardware and the file.
  Bench(std::string_view url, bridge::Policy policy, std::string_view rack = "GN-9289 GT-12DF GT-226F");
  ~Bench();

  /// Lets the first look pass.
  void start();
  [[nodiscard]] std::unique_ptr<TestClient> connect(Transport transport = Transport::tcp);
  /// Waits for the reply, for a minute at most.
  std::string ask(TestClient& client, std::string_view pdu);
  void advance(Duration span);
  [[nodiscard]] Time now() const { return time_.now(); }
  [[nodiscard]] std::string state();
  /// The port goes away, or the connection is closed.
  void break_wire();

  TestRack hardware;
  /// Is asked about each request that the bridge sends.
  std::function<Passage(ByteView pdu)> passage = [](ByteView /*pdu*/) { return Passage(); };
  /// Where it gives a reply, the hardware is not asked.
  std::function<Bytes(ByteView pdu)> intercept;
  bool can_open = true;
  std::string log;

 private:
  class Cable;
  class Listener;

  Scheduler time_;
  harness::Stage stage_;
  std::unique_ptr<Listener> listener_;
  Cable* cable_ = nullptr;
  bridge::Bridge* bridge_ = nullptr;
  std::unique_ptr<harness::Harness> harness_;
};

}  // namespace crevisim::test
