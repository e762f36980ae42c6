#pragma once

#include <string>

#include "base/core/wire.hpp"
#include "base/os/descriptor.hpp"

/// Failures are thrown as an Error that says what to do.
namespace crevisim::os {

/// For overlapped I/O. A read waits for all its bytes, and a write gives up if nothing takes it.
Descriptor open_com_port(const std::string& name, const LineSettings& line);
void configure_com_port(const Descriptor& port, const LineSettings& line);

}  // namespace crevisim::os
