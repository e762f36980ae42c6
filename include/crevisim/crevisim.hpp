#pragma once

#include <chrono>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>

/// Runs simulated racks inside your own test. Signals, faults and rack files are the same as everywhere else in
/// crevisim. Whatever is wrong is thrown as a std::runtime_error that says what would be right.
///
///     crevisim::Simulator simulator(R"({"adapter": "GN-9289", "modules": ["GT-12DF", "GT-226F"]})");
///     crevisim::Rack rack = simulator.rack();
///     MyClient client(rack.host(), rack.tcp_port());
///     rack.set("slot1.in0", 1);
///     rack.inject(R"({"kind": "drop", "count": 1})");
///     simulator.advance(std::chrono::milliseconds(500));
namespace crevisim {

namespace library {
class Engine;
}

struct Options {
  bool manual_clock = true;  ///< Device time moves only by Simulator::advance.
  std::uint64_t seed = 1;
  bool serial = false;             ///< Give each rack a virtual serial port.
  bool http = false;               ///< Serve the HTTP API on a free port.
  std::filesystem::path profiles;  ///< A folder of your own profiles.
};

/// One device of a Simulator. It is cheap to copy, and may be used from any thread while the simulator lives.
/// Each call has taken effect when it returns.
class Rack {
 public:
  using FaultId = std::uint64_t;

  [[nodiscard]] std::string host() const;
  [[nodiscard]] std::uint16_t tcp_port() const;
  [[nodiscard]] std::uint16_t udp_port() const;
  /// Empty unless Options::serial or the rack's "listen" asks for one.
  [[nodiscard]] std::string serial_port() const;

  void set(std::string_view signal, std::int64_t raw);
  /// A quantity such as "12 mA" or "500 l", or a generator as JSON.
  void set(std::string_view signal, std::string_view value);
  [[nodiscard]] std::int64_t get(std::string_view signal) const;
  /// An analog channel in mA, V or degrees Celsius; a counter's rate in Hz.
  [[nodiscard]] double quantity(std::string_view signal) const;
  /// A channel in its tag's own unit, or a part's signal with its fractions.
  [[nodiscard]] double scaled(std::string_view signal) const;
  /// A program's string, the name of an enumeration's value, or any other signal as people read it.
  [[nodiscard]] std::string text(std::string_view signal) const;
  /// Such as "green" for "MOD".
  [[nodiscard]] std::string led(std::string_view name) const;

  /// A scenario's `expect`, such as R"({"slot2.out0": 1})". It moves a manual clock as far as it needs to. If the
  /// checks do not hold within `within`, and then for `lasting`, it throws the report of a failed scenario.
  void expect(std::string_view checks_json, std::chrono::nanoseconds within = {},
              std::chrono::nanoseconds lasting = {});

  FaultId inject(std::string_view fault_json);
  [[nodiscard]] std::uint64_t fired(FaultId fault) const;
  void clear(FaultId fault);
  void clear_faults();

  void power_cycle();
  void factory_reset();
  /// The whole device back to its file, with no faults: for between two tests.
  void reset();

 private:
  friend class Simulator;
  Rack(std::weak_ptr<library::Engine> engine, std::size_t index);

  std::weak_ptr<library::Engine> engine_;
  std::size_t index_;
};

/// Serves a rack or a plant on free loopback ports, from a thread of its own, until it is destroyed.
class Simulator {
 public:
  /// From the text of a rack or plant file. The addresses and ports in its "listen" are ignored, so tests can run side
  /// by side.
  explicit Simulator(std::string_view json, const Options& options = {});
  static Simulator from_file(const std::filesystem::path& file, const Options& options = {});

  /// The only rack, or one of a plant by its name.
  [[nodiscard]] Rack rack() const;
  [[nodiscard]] Rack rack(std::string_view name) const;

  /// Returns when all that was due has happened.
  void advance(std::chrono::nanoseconds time);
  /// Empty without Options::http.
  [[nodiscard]] std::string url() const;

 private:
  explicit Simulator(std::shared_ptr<library::Engine> engine);

  std::shared_ptr<library::Engine> engine_;
};

}  // namespace crevisim
