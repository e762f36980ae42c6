#pragma once

#include "devices/adapter/firmware.hpp"

namespace crevisim::adapter {

/// Function 8. Appends the reply's data field. A restart is only prepared: the caller carries it out.
modbus::Refused run_diagnostic(Firmware& firmware, Diagnostic diagnostic, ByteView data, modbus::Pdu& reply);

}  // namespace crevisim::adapter
