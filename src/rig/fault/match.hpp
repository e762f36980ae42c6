#pragma once

#include <bitset>
#include <optional>

#include "devices/device/device.hpp"

namespace crevisim::fault {

/// A Modbus request on its way to a device.
struct Arrival {
  const Device* device = nullptr;
  Time time;
  Transport transport = Transport::tcp;
  std::uint8_t unit = 0;
  ByteView pdu;
};

/// Picks out the requests that a fault acts on, or that a scenario counts.
struct Match {
  using Codes = std::bitset<256>;

  Transports transports = all_transports;
  std::optional<Codes> functions;
  std::optional<Codes> units;
  std::optional<modbus::Addresses> addresses;
  bool in_hexadecimal = false;  ///< How they were written, which rules out some slips.
  std::optional<SignalId> signal;
  std::optional<Level> value;  ///< Written to `signal`.

  bool operator==(const Match&) const = default;

  /// It asks more of a request than its transport.
  [[nodiscard]] bool looks_inside() const { return functions || units || addresses || signal; }

  /// A request matches addresses, or a signal, if it reads or writes any part of them.
  [[nodiscard]] bool covers(const Arrival& request) const;
  /// The same by what it writes alone. Function 23 may read the matched address and write elsewhere.
  [[nodiscard]] bool covers_write(const Arrival& request) const;
  /// For a message on a native bus that has not been read yet.
  [[nodiscard]] bool covers_bus(Transport bus) const { return transports.has(bus) && !looks_inside(); }
  /// For one that has been carried out.
  [[nodiscard]] bool covers_bus_write(const Device& device, Time now, Transport bus, const BusWrite& write) const;
};

/// Those that are set, as in "3, 4 or 23".
std::string to_string(const Match::Codes& codes, std::string_view conjunction = "or");
/// "0x0800" or "0x0800 to 0x0803"
std::string to_string(modbus::Addresses addresses);

}  // namespace crevisim::fault
