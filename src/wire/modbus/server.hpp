#pragma once

#include "base/core/pinned.hpp"
#include "wire/modbus/protocol.hpp"

namespace crevisim::modbus {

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

/// Appends a reply's byte count and registers. In `image`, each has its low byte first.
inline void put_registers(Pdu& reply, ByteView image) {
  std::uint8_t* const count = reply.grow(1 + image.size()).data();
  *count = low_byte(image.size());
  put_big_endian(image, count + 1);
}

/// Carries out one request. `reply` gets the normal reply or the exception.
Refused serve(ByteView pdu, Functions supported, DataModel& model, Pdu& reply);

}  // namespace crevisim::modbus
