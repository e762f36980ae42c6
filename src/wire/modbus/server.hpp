#pragma once

#include "base/core/pinned.hpp"
#include "wire/modbus/protocol.hpp"

namespace crevisim::modbus {

enum class Table : std::uint8_t { coils, discrete_inputs, holding_registers, input_registers };

constexpr bool has_bits(Table table) { return table == Table::coils || table == Table::discrete_inputs; }

constexpr Table table_of(Function function) {
  switch (function) {
    case Function::read_coils:
    case Function::write_coil:
    case Function::write_coils: return Table::coils;
    case Function::read_discrete_inputs: return Table::discrete_inputs;
    case Function::read_input_registers: return Table::input_registers;
    default: return Table::holding_registers;
  }
}

/// What a device does with well-formed requests. Reads have no side effects, and a refusal changes nothing.
class DataModel : Pinned {
 public:
  virtual ~DataModel() = default;

  /// `packed` arrives zeroed.
  virtual Refused read_bits(Table /*table*/, Range /*range*/, ByteSpan /*packed*/) { return lacking(); }
  virtual Refused write_bits(Range /*range*/, ByteView /*packed*/) { return lacking(); }
  virtual Refused read_registers(Table table, std::uint16_t first, WordSpan values) = 0;
  virtual Refused write_registers(std::uint16_t first, WordView values) = 0;
  /// Appends the reply's data field.
  virtual Refused diagnose(std::uint16_t /*sub_function*/, ByteView /*data*/, Pdu& /*reply*/) { return lacking(); }

 private:
  static Refused lacking() { return refuse(Exception::illegal_function, "this device has only registers"); }
};

/// Carries out one request. `reply` gets the normal reply or the exception.
Refused serve(ByteView pdu, Functions supported, DataModel& model, Pdu& reply);

}  // namespace crevisim::modbus
