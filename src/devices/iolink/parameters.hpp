#pragma once

#include "devices/iolink/unit.hpp"

/// Reading and writing the master unit's own parameters.
namespace crevisim::iolink {

Bytes read_setting(const MasterUnit& unit, const Setting& setting, std::size_t target, Time now);

/// Adds to `changes` all that writing a checked `value` comes to.
void plan_setting(const MasterUnit& unit, const Setting& setting, std::size_t target, ByteView value, Values& changes);

/// What M1 = 8 sets.
Values factory_settings();

/// By number and target, as the socket protocol and the library's last entry reach them. It takes no time.
Result access_parameter(MasterUnit& unit, const Transfer& request, Time now);

}  // namespace crevisim::iolink
