#pragma once

#include <map>
#include <memory>
#include <optional>

#include "devices/adapter/adapter_spec.hpp"
#include "devices/adapter/bootp.hpp"
#include "devices/device/device.hpp"
#include "devices/device/identity.hpp"
#include "devices/device/quirks.hpp"
#include "devices/plc/program.hpp"
#include "devices/rack/terminals.hpp"

namespace crevisim::adapter {

/// A rack as its file describes it. The copies of a repeated rack share one.
struct RackSpec {
  std::shared_ptr<const AdapterSpec> adapter;
  rack::Terminals terminals;
  std::vector<Bytes> parameters;             ///< For each slot, at its module's length.
  std::map<std::uint16_t, Words> constants;  ///< In place of the profile's.
  std::map<std::string, Words> settings;     ///< What the EEPROM holds on delivery, by the settings' names.
  Quirks quirks;
  NativeBusSpec native_bus;
  std::optional<BootpServer> bootp;
  std::shared_ptr<const plc::Program> program;  ///< Null if it has none.
  bool on_rs485 = false;                        ///< Which of an adapter's two serial ports the serial endpoints reach.
};

/// Why `adapter` cannot hold `modules`, if it cannot.
std::optional<std::string> misfit(const AdapterSpec& adapter, std::span<const rack::ModulePtr> modules);

}  // namespace crevisim::adapter
