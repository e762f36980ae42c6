#pragma once

#include "devices/iolink/unit.hpp"

namespace crevisim::iolink {

/// The parameters from 0x100 up (GD-ILM16 manual, A-1-2).
Result access_plc_data(MasterUnit& unit, const Transfer& request, Time now);

}  // namespace crevisim::iolink
