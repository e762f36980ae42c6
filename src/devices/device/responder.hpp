#pragma once

#include <string>

#include "base/core/wire.hpp"
#include "wire/modbus/server.hpp"

namespace crevisim {

/// `serial` is the one that every serial endpoint reaches. A GN-948x can serve its RS-485 port beside it.
enum class SerialPort : std::uint8_t { serial, rs485 };
inline constexpr auto serial_port_names = std::to_array<std::string_view>({"serial", "rs485"});
inline constexpr auto serial_ports = std::to_array({SerialPort::serial, SerialPort::rs485});

struct SerialSettings {
  std::uint8_t station = 1;
  LineSettings line;
};

/// How a device can be reached at present.
struct Presence {
  enum class Overflow : std::uint8_t { refuse, drop_oldest };

  bool on_network = false;
  bool on_serial = false;
  bool has_serial_port = true;
  modbus::Functions functions;
  std::size_t max_connections = 0;
  Overflow overflow = Overflow::refuse;
  Duration idle_timeout{};  ///< Zero for never.
  SerialSettings serial;
  std::optional<SerialSettings> rs485;
  bool insists_on_line = false;   ///< Silent to a pty client with other settings, as on a real line.
  bool keeps_line_speed = false;  ///< On a virtual port too.
  Duration response_time{};

  [[nodiscard]] const SerialSettings& on(SerialPort port) const {
    return port == SerialPort::rs485 && rs485 ? *rs485 : serial;
  }
  [[nodiscard]] bool reachable_over(Transport transport) const { return is_serial(transport) ? on_serial : on_network; }
};

/// Takes an answer that a device gives later.
class Asker : Pinned {
 public:
  virtual ~Asker() = default;
  virtual void answered(std::uint64_t ticket, ByteView reply, std::string_view why) = 0;
  [[nodiscard]] virtual Heed heed() = 0;
};

struct Query {
  Transport transport = Transport::tcp;
  ByteView pdu;
  bool broadcast = false;
  Asker* asker = nullptr;
  std::uint64_t ticket = 0;
};

struct Answer {
  modbus::Pdu pdu;
  std::string why;          ///< The reason for an exception, or for a reply that the client will not expect.
  bool later = false;       ///< The asker will be called instead.
  bool is_routine = false;  ///< It has no `why`, and the device has no effects to be taken.
};

/// What a serial port hears beside requests to its own station.
enum class Overheard : std::uint8_t { other_station, damaged_frame };

/// The face that a device shows to Modbus clients.
class Responder : Pinned {
 public:
  virtual ~Responder() = default;

  [[nodiscard]] virtual const Presence& presence() const = 0;
  virtual void answer(const Query& query, Time now, Answer& answer) = 0;
  /// Whether a request could read, or write, at least one of these.
  [[nodiscard]] virtual bool has_any(modbus::Table table, modbus::Addresses addresses, bool to_write) const = 0;
  /// Whether it takes a Modbus/UDP datagram from there. It logs a refusal.
  virtual bool admits(const Endpoint& /*peer*/, Time /*now*/) { return true; }
  /// `asker` is going away, and wants none of its outstanding answers.
  virtual void withdraw(Asker& /*asker*/) {}
  virtual void overhear(Overheard /*what*/) {}
  virtual void connections_changed(std::size_t /*open*/, Time /*now*/) {}
};

}  // namespace crevisim
