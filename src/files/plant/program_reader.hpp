#pragma once

#include "base/json/field.hpp"
#include "devices/adapter/rack_spec.hpp"
#include "files/st/compile.hpp"

namespace crevisim::plant {

/// In any encoding that a JSON file may have, or Latin-1. Throws Error.
plc::Source read_source_file(const os::Path& file);

/// `field` is a path, a list of paths, or {"files": [...], "cycle_ms": 10}.
std::shared_ptr<const plc::Program> read_program(const json::Field& field, st::Setting setting);
/// The same, for the controller in a rack whose modules and tags are known.
std::shared_ptr<const plc::Program> read_program(const json::Field& field, const adapter::RackSpec& rack);

}  // namespace crevisim::plant
