#pragma once

#include "devices/adapter/machine.hpp"

namespace crevisim::adapter {

/// Function 8. Appends the reply's data field. A restart is only prepared: the caller carries it out.
modbus::Refused run_diagnostic(Machine& machine, Diagnostic diagnostic, ByteView data, modbus::Pdu& reply);

}  // namespace crevisim::adapter
