#pragma once

#include <functional>
#include <memory>

#include "devices/device/device.hpp"
#include "devices/device/identity.hpp"
#include "files/plant/module_port_reader.hpp"
#include "files/plant/tag_reader.hpp"
#include "files/profile/catalogue.hpp"

namespace crevisim::plant {

/// A device's hardware as its file describes it. This is the one place that knows the kinds of device.
struct Blueprint {
  Identity identity;
  std::function<std::unique_ptr<Device>(const Identity& identity)> build;
  TagDetails tags;
  std::vector<ModulePort> ports;
  std::vector<std::string> warnings;
};

/// `other_keys` may stand in `field` beside the hardware's own.
Blueprint read_blueprint(const json::Field& field, Names other_keys, const profile::Catalogue& catalogue);

}  // namespace crevisim::plant
