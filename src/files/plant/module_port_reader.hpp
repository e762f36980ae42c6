#pragma once

#include "devices/rack/module_spec.hpp"
#include "files/plant/listen.hpp"

namespace crevisim::plant {

/// A serial module's port, with the pty or the device that it is joined to.
struct ModulePort {
  std::size_t slot = 0;  ///< From 1.
  std::size_t number = 0;
  SerialTarget target;
  LineSettings line;

  /// Of the port itself, which is "serial", or of one of its signals.
  [[nodiscard]] std::string name(std::string_view what = "serial") const {
    return formatted("slot{}.{}{}", slot, what, number);
  }
};

/// Reads "serial" and "serial_line" in a module's entry, and adds the ports that are on. With "serial" it returns a
/// module that speaks its handshake, and otherwise `module` itself.
rack::ModulePtr read_module_ports(const json::Field& item, rack::ModulePtr module, std::size_t slot,
                                  std::vector<ModulePort>& ports);

}  // namespace crevisim::plant
