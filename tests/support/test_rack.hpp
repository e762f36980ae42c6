#pragma once

#include <list>
#include <memory>

#include "devices/adapter/adapter.hpp"
#include "files/plant/plant.hpp"
#include "host/wiring/bus_station.hpp"
#include "rig/harness/field_wire.hpp"
#include "rig/harness/scanner.hpp"
#include "rig/harness/session.hpp"
#include "support/helpers.hpp"

namespace crevisim::test {

const profile::Catalogue& built_in_catalogue();
/// "GN-9289 GT-12DF GT-226F", perhaps followed by more keys of a rack file in { }.
plant::Plant rack_of(std::string_view description);

/// A client in memory.
class TestClient final : public Wire {
 public:
  TestClient(harness::Harness& harness, Transport transport)
      : transport_(transport), session_({&harness}, transport, *this) {}

  void send(ByteView bytes) override { inbox_.insert(inbox_.end(), bytes.begin(), bytes.end()); }
  void end(Ending how) override { ending_ = how; }

  /// The reply's PDU in hexadecimal, or "silence" or "closed".
  std::string ask(std::string_view pdu, std::uint8_t unit = 1);
  /// Likewise, of what has come since.
  std::string reply();
  void transmit(ByteView bytes) { session_.receive(bytes); }
  Bytes take() { return std::exchange(inbox_, {}); }
  [[nodiscard]] std::optional<Ending> ending() const { return ending_; }

 private:
  Transport transport_;
  Bytes inbox_;
  std::optional<Ending> ending_;
  harness::Session session_;
};

/// A rack in its harness, on time that moves by hand.
class TestRack : Pinned {
 public:
  /// `description` is as for rack_of().
  explicit TestRack(std::string_view description, std::uint64_t seed = 1);
  ~TestRack() {
    scanners_.clear();
    wires_.clear();
  }

  [[nodiscard]] harness::Harness& harness() { return *harness_; }
  [[nodiscard]] adapter::Firmware& firmware() { return dynamic_cast<adapter::Adapter&>(*device_).firmware(); }
  [[nodiscard]] wiring::BusStation on_bus() { return {harness_.get(), device_}; }
  [[nodiscard]] std::unique_ptr<TestClient> connect(Transport transport = Transport::tcp);

  /// Over UDP, which outlasts restarts.
  std::string ask(std::string_view pdu) { return udp_->ask(pdu); }
  /// Lines of "REQUEST -> REPLY", over UDP.
  void expect(std::string_view exchanges);
  /// `value` is JSON.
  void set(std::string_view signal, std::string_view value);
  void set(std::string_view signal, int raw) { set(signal, std::to_string(raw)); }
  /// "1", "green" or "2457 (12 mA)"
  std::string get(std::string_view signal);
  std::int64_t raw(std::string_view signal);
  /// "green off red" for "MOD NET IOS"
  std::string leds(std::string_view names);
  fault::FaultId fault(std::string_view json);
  void advance(Duration span) { time_.advance_to(time_.now() + span); }
  /// The notices since the last call, a line each.
  std::string log() { return std::exchange(log_.lines, {}); }

 private:
  struct Log final : harness::Observer {
    void notice(harness::Harness& /*harness*/, Severity /*severity*/, std::string_view text) override {
      if (lines.size() < 100'000) lines += std::string(text) + '\n';
    }

    std::string lines;
  };

  Scheduler time_;
  Log log_;
  harness::Stage stage_;
  harness::Observers::Subscription logging_{stage_.observers, log_};
  Device* device_ = nullptr;
  std::unique_ptr<harness::Harness> harness_;
  std::list<harness::FieldWire> wires_;
  std::list<harness::Scanner> scanners_;
  std::unique_ptr<TestClient> udp_;
};

}  // namespace crevisim::test
