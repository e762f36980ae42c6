#pragma once

#include <map>
#include <memory>
#include <optional>

#include "devices/adapter/adapter_spec.hpp"
#include "devices/device/device.hpp"
#include "devices/device/identity.hpp"
#include "devices/plc/program.hpp"
#include "devices/rack/terminals.hpp"

namespace crevisim::adapter {

/// Where real adapters are known or suspected to differ from the assumed rules.
struct Quirks {
  bool zeros_past_image = false;
  std::optional<std::size_t> max_connections;
  Presence::Overflow connection_overflow = Presence::Overflow::refuse;
  std::size_t fc6_reply_padding = 0;
  Duration boot_time{};
  bool silent_on_wrong_baud = false;
  bool line_speed = false;
  Duration response_time{};
};

/// A rack as its file describes it. The copies of a repeated rack share one.
struct RackSpec {
  std::shared_ptr<const AdapterSpec> adapter;
  rack::Terminals terminals;
  std::vector<Bytes> parameters;             ///< For each slot, at its module's length.
  std::map<std::uint16_t, Words> constants;  ///< In place of the profile's.
  std::map<std::string, Words> settings;     ///< What the EEPROM holds on delivery, by the settings' names.
  Quirks quirks;
  NativeBusSpec native_bus;
  std::shared_ptr<const plc::Program> program;  ///< Null if it has none.
  bool on_rs485 = false;                        ///< Which of an adapter's two serial ports the serial endpoints reach.
};

/// Why `adapter` cannot hold `modules`, if it cannot.
std::optional<std::string> misfit(const AdapterSpec& adapter, std::span<const rack::ModulePtr> modules);

}  // namespace crevisim::adapter
