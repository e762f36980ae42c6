#pragma once

#include <map>
#include <string>
#include <variant>
#include <vector>

#include "devices/adapter/condition.hpp"
#include "devices/device/signal.hpp"
#include "wire/modbus/protocol.hpp"

/// An adapter profile, checked. docs/reference/profiles.md explains each part.
namespace crevisim::adapter {

enum class Evidence : std::uint8_t { manual, sibling, assumed, user };
inline constexpr auto evidence_names = std::to_array<std::string_view>({"manual", "sibling", "assumed", "user"});

enum class Behaviour : std::uint8_t {
  serial_number,
  mac,
  eeprom_checksum,
  station,
  watchdog_left,
  watchdog_trips,
  connections,
  input_words,
  output_words,
  input_bits,
  output_bits,
  dip,
  slot_count,
  module_ids,
  adapter_and_module_ids,
  status,
  any_slot_failed,
  failed_slots,
  clock,
  live_slots,
};
inline constexpr auto behaviour_names = std::to_array<std::string_view>(
    {"serial_number", "mac",         "eeprom_checksum",        "station",    "watchdog_left",   "watchdog_trips",
     "connections",   "input_words", "output_words",           "input_bits", "output_bits",     "dip",
     "slot_count",    "module_ids",  "adapter_and_module_ids", "status",     "any_slot_failed", "failed_slots",
     "clock",         "live_slots"});

enum class SlotBehaviour : std::uint8_t {
  id,
  label,
  input_register,
  input_bit_offset,
  input_bit,
  input_bits,
  input_data,
  output_register,
  output_bit_offset,
  output_bit,
  output_bits,
  output_data,
  parameter_bytes,
  parameters,
};
inline constexpr auto slot_behaviour_names = std::to_array<std::string_view>(
    {"id", "label", "input_register", "input_bit_offset", "input_bit", "input_bits", "input_data", "output_register",
     "output_bit_offset", "output_bit", "output_bits", "output_data", "parameter_bytes", "parameters"});

struct Constant {
  Words words;
};

struct Text {
  std::string text;
};

/// A value in the EEPROM. Some names have an effect: see `setting` below.
struct Setting {
  struct Field {
    std::uint16_t mask = 0xFFFF;
    std::uint16_t least = 0;
    std::uint16_t most = 0xFFFF;
  };

  std::string name;
  Words factory;
  std::vector<Field> fields;  ///< Bits outside every field must be 0.
  Words choices;              ///< If not empty, the only values that it takes.
};

/// Other items, one after another.
struct Composite {
  using Part = std::variant<std::uint16_t, Behaviour>;

  std::vector<Part> parts;
  std::vector<Part> serial_parts;  ///< In place of `parts` on the serial port, if not empty.
};

struct RegisterSpec {
  struct Flag {
    When when;
    std::uint16_t bits = 0;
  };

  std::string name;
  std::string note;
  Evidence evidence = Evidence::user;
  bool writable = false;
  std::variant<Constant, Text, Setting, Composite, Behaviour, SlotBehaviour> source;
  std::vector<Flag> flags;  ///< Set in its first word.
};
using Registers = std::map<std::uint16_t, RegisterSpec>;

/// The settings that do something.
namespace setting {
inline constexpr std::string_view watchdog_time = "watchdog_time";
inline constexpr std::string_view watchdog_recovery = "watchdog_recovery";
inline constexpr std::string_view idle_timeout = "idle_timeout";
inline constexpr std::string_view master_fault_action = "master_fault_action";
inline constexpr std::string_view hot_swap_off = "hot_swap_off";
inline constexpr std::string_view ethercat_type = "ethercat_type";
inline constexpr std::string_view ip = "ip";
inline constexpr std::string_view netmask = "netmask";
inline constexpr std::string_view gateway = "gateway";
inline constexpr std::string_view stations = "stations";
inline constexpr std::string_view rs232_baud = "rs232_baud";
inline constexpr std::string_view rs232_format = "rs232_format";
inline constexpr std::string_view rs485_baud = "rs485_baud";
inline constexpr std::string_view rs485_format = "rs485_format";
}  // namespace setting

enum class Diagnostic : std::uint8_t {
  echo,
  restart,
  clear_counters,
  bus_messages,
  checksum_errors,
  exceptions,
  own_messages,
  unanswered,
  status,
  watchdog_trips,
};
inline constexpr auto diagnostic_names =
    std::to_array<std::string_view>({"echo", "restart", "clear_counters", "bus_messages", "checksum_errors",
                                     "exceptions", "own_messages", "unanswered", "status", "watchdog_trips"});

/// One data field that the restart diagnostic accepts.
struct RestartForm {
  /// In `restores`, beside the names of settings.
  static constexpr std::string_view all_settings = "settings";
  static constexpr std::string_view slot_parameters = "parameters";

  Words data;
  bool needs_checksum = false;
  std::vector<std::string> restores;
};

struct LedSpec {
  struct Rule {
    When when;
    Led state = Led::off;
  };

  std::string name;
  std::vector<Rule> rules;  ///< The first that holds decides.

  [[nodiscard]] Led state_under(Conditions conditions) const {
    const auto rule = std::ranges::find_if(rules, [&](const Rule& each) { return each.when.holds(conditions); });
    return rule == rules.end() ? Led::off : rule->state;
  }
};

enum class DipRole : std::uint8_t { none, ip_address, node_address };
inline constexpr auto dip_role_names = std::to_array<std::string_view>({"none", "ip_address", "node_address"});

/// What a programmable adapter has beyond a plain one: whole I/O areas, memory, and run and reset switches.
struct PlcSpec {
  std::uint16_t memory_register = 0;
  std::size_t memory_words = 0;
  std::size_t retained_words = 0;
};

/// How a PROFIBUS configuration describes a rack. The vendor's starts with the adapter, and names each model.
enum class IdentifierForm : std::uint8_t { plain, vendor };
inline constexpr auto identifier_form_names = std::to_array<std::string_view>({"plain", "vendor"});

/// What the vendor does not publish about a native bus. A rack file can override it.
struct NativeBusSpec {
  static constexpr std::size_t most_stations = 4;

  std::optional<Transport> kind;  ///< Nothing if the bus is not simulated.
  std::uint32_t vendor_code = 0;
  std::uint32_t model_code = 0;
  // CC-Link IE Field Basic
  std::optional<std::size_t> stations;
  bool holds_outputs = false;
  // EtherCAT
  std::optional<bool> modular;  ///< What its setting starts as.
  bool watchdog = true;         ///< Whether the SII asks the master to switch it on.
  std::uint32_t non_modular_model_code = 0;
  std::uint32_t revision = 0;
  std::uint32_t release_date = 0;
  // PROFIBUS DP
  std::uint16_t ident_number = 0;
  std::uint32_t baud = 19200;
  IdentifierForm identifiers = IdentifierForm::plain;
  std::optional<std::uint8_t> master_lost_status;  ///< In place of the internal bus's.
};

inline constexpr std::uint16_t first_slot_register = 0x2000;
inline constexpr std::uint16_t slot_register_stride = 0x20;
inline constexpr std::size_t most_slots = 63;

/// Slots count from 0 here.
constexpr std::uint16_t slot_register(std::size_t slot, std::uint16_t offset) {
  return low_word(first_slot_register + slot * slot_register_stride + offset);
}
constexpr bool is_slot_register(std::uint16_t address) {
  return address >= first_slot_register && address < slot_register(most_slots, 0);
}

struct AdapterSpec {
  std::string model;
  std::string description;
  std::string series;
  std::string fieldbus;
  bool abstract = false;  ///< Only there to be extended.
  Evidence evidence = Evidence::user;
  bool ethernet = true;
  std::uint16_t id = 0;

  std::size_t max_slots = most_slots;
  std::size_t max_input_bytes = 0;
  std::size_t max_output_bytes = 0;
  std::size_t max_connections = 0;

  std::size_t dip_poles = 0;
  DipRole dip_role = DipRole::none;
  std::vector<std::uint32_t> baud_rates;  ///< By the code in a baud setting. The first is the default.
  std::optional<PlcSpec> plc;
  NativeBusSpec native_bus;

  modbus::Functions functions;
  std::map<std::uint16_t, Diagnostic> diagnostics;
  std::vector<RestartForm> restarts;
  std::map<std::uint8_t, BusState> bus_statuses;  ///< A state is reported by its lowest code.
  Registers registers;
  Registers slot_registers;  ///< By offset.
  std::vector<LedSpec> leds;

  /// The adapter's own or a slot's; null if there is none.
  [[nodiscard]] const RegisterSpec* find_register(std::uint16_t address) const {
    const Registers& table = is_slot_register(address) ? slot_registers : registers;
    const auto entry = table.find(is_slot_register(address) ? low_word(address % slot_register_stride) : address);
    return entry == table.end() ? nullptr : &entry->second;
  }
  [[nodiscard]] const Setting* find_setting(std::string_view name) const {
    for (const auto& [address, item] : registers) {
      const auto* const stored = std::get_if<Setting>(&item.source);
      if (stored != nullptr && stored->name == name) return stored;
    }
    return nullptr;
  }
};

}  // namespace crevisim::adapter
