#pragma once

#include "devices/device/identity.hpp"
#include "devices/iolink/display.hpp"
#include "devices/iolink/library.hpp"
#include "devices/iolink/port.hpp"
#include "devices/iolink/udp_peers.hpp"

namespace crevisim::iolink {

/// `dip` is the two rotary switches, and `field_power` the I/O supply.
enum class Switch : std::uint8_t { power, field_power, cable, dip };
inline constexpr auto switch_names = std::to_array<std::string_view>({"power", "field_power", "link", "dip"});

/// How the unit stands with its clients.
enum class Network : std::uint8_t { waiting, running, timeout };
inline constexpr auto network_names = std::to_array<std::string_view>({"waiting", "running", "timeout"});

/// A master unit's state, and the rules by which power, time and settings change it.
class MasterUnit : Pinned {
 public:
  /// What only clients write and read, until the power goes.
  struct Scratch {
    std::uint16_t digital_outputs = 0;
    std::uint16_t operation = 0;
    std::array<std::uint16_t, 32> user_area{};
  };

  MasterUnit(std::shared_ptr<const UnitSpec> spec, const Identity& identity);

  [[nodiscard]] const UnitSpec& spec() const { return *spec_; }
  [[nodiscard]] const Identity& identity() const { return identity_; }
  [[nodiscard]] const Presence& presence() const { return presence_; }
  [[nodiscard]] Store& store() { return store_; }
  [[nodiscard]] const Store& store() const { return store_; }
  [[nodiscard]] Diary& diary() { return diary_; }
  [[nodiscard]] const Diary& diary() const { return diary_; }
  [[nodiscard]] Clock& clock() { return clock_; }
  [[nodiscard]] const Clock& clock() const { return clock_; }
  [[nodiscard]] Display& display() { return display_; }
  [[nodiscard]] const Display& display() const { return display_; }
  [[nodiscard]] Library& library() { return library_; }
  [[nodiscard]] Scratch& scratch() { return scratch_; }
  [[nodiscard]] Port& port(std::size_t number) { return ports_[number]; }
  [[nodiscard]] const Port& port(std::size_t number) const { return ports_[number]; }

  void attach(Surroundings& surroundings);
  void start(Time now);
  void forget(Time now);
  [[nodiscard]] bool is_on() const { return on_; }
  /// Its ports work already, but not its network.
  [[nodiscard]] bool is_booting() const { return booted_at_ != never; }
  /// Whether a master_error fault with this code holds.
  [[nodiscard]] bool suffers(ErrorCode code) const;
  [[nodiscard]] std::uint8_t position(Switch which) const { return switches_[static_cast<int>(which)]; }
  void set_switch(Switch which, std::uint8_t position, Time now);
  void set_faults(std::span<const HardwareFault> faults, Time now);
  /// Stores settings, and acts on them and on M32. False if they could not be stored.
  bool apply(Values changes, Time now);
  /// Carries the digital outputs to their terminals, after anything that may have changed them.
  void update_outputs();

  void note_bus_write(const BusWrite& write) { surroundings_->written_by_bus(write); }
  /// Whether it has room for this UDP peer, on Modbus or on the socket protocol. It logs a refusal.
  bool admits(Transport transport, const Endpoint& peer, Time now);
  /// A request has been answered.
  void request_done(Time now);
  [[nodiscard]] Network network() const { return network_; }
  [[nodiscard]] Description::Watchdog network_watchdog(Time now) const;
  /// M2 as it was at the start.
  [[nodiscard]] std::int64_t network_type() const { return network_type_; }
  [[nodiscard]] std::uint32_t ip_address() const;

  [[nodiscard]] std::uint16_t digital_inputs() const;
  [[nodiscard]] bool has_overcurrent() const { return std::ranges::any_of(ports_, &Port::overloaded); }
  /// Register 71, which is also the socket protocol's status data.
  [[nodiscard]] std::uint16_t status() const;
  /// A bit for each port for which `holds` does.
  [[nodiscard]] std::uint16_t ports_where(const std::function<bool(std::size_t)>& holds) const;
  [[nodiscard]] std::string time_text(Duration time, bool precisely = false) const;
  /// Of a port. Without a backup it is the lowest that the manual lists.
  [[nodiscard]] std::string backup_time(std::size_t number) const;

  [[nodiscard]] Time next_deadline() const;
  void advance(Time now);
  void raise(Effect effect) { effects_.add(effect); }
  Effects take_effects() { return std::exchange(effects_, {}); }

 private:
  void wire_ports();
  void switch_on(Time now);
  void switch_off();
  void report(const HardwareFault& error, Time now);
  void lose_network(Time now);
  void settle(Time now);
  [[nodiscard]] Duration network_timeout() const { return store_.number(M::network_timeout) * 10ms; }
  [[nodiscard]] Time network_deadline() const;

  std::shared_ptr<const UnitSpec> spec_;
  Identity identity_;
  Surroundings* surroundings_ = nullptr;
  Store store_;
  Clock clock_;
  Diary diary_;
  Display display_;
  Library library_;
  Scratch scratch_;
  std::vector<Port> ports_;
  Presence presence_;
  Effects effects_;
  std::array<std::uint8_t, switch_names.size()> switches_{};
  std::vector<HardwareFault> errors_;  ///< The master_error faults that do not end an access.
  std::array<UdpPeers, 2> udp_peers_;
  Time booted_at_ = never;
  Time hot_again_ = never;
  Time last_request_;
  std::int64_t network_type_ = ethernet_and_modbus;
  unsigned network_losses_ = 0;
  Network network_ = Network::waiting;
  bool started_ = false;
  bool on_ = false;
};

}  // namespace crevisim::iolink
