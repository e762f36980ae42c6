#pragma once

#include "devices/adapter/firmware.hpp"
#include "wire/modbus/advice.hpp"

namespace crevisim::adapter {

/// An adapter's address space for the length of one request.
class RegisterMap final : public modbus::DataModel {
 public:
  RegisterMap(Firmware& firmware, Transport transport, Time now)
      : firmware_(firmware), transport_(transport), now_(now) {}

  modbus::Refused read_bits(modbus::Table table, modbus::Range range, ByteSpan packed) override;
  modbus::Refused write_bits(modbus::Range range, ByteView packed) override;
  modbus::Refused read_registers(modbus::Table table, std::uint16_t first, WordSpan values) override;
  modbus::Refused write_registers(std::uint16_t first, WordView values) override;
  modbus::Refused diagnose(std::uint16_t sub_function, ByteView data, modbus::Pdu& reply) override;

  /// Whether a request there would get past the check of its address. It changes nothing.
  [[nodiscard]] bool exists(const modbus::Reach& reach);
  /// The request asked for a restart, which has to wait until the request is done.
  [[nodiscard]] bool wants_restart() const { return wants_restart_; }

 private:
  enum class Access : std::uint8_t { read, write };

  /// `first` and `count` are in bits or in registers, as `bits_each` says.
  [[nodiscard]] modbus::Refused check_image(rack::Direction direction, Access access, std::size_t first,
                                            std::size_t count, std::size_t bits_each) const;
  [[nodiscard]] std::optional<std::size_t> memory_offset(std::uint16_t address) const;
  [[nodiscard]] modbus::Refused check_memory(std::size_t offset, std::size_t count) const;

  Firmware& firmware_;
  Transport transport_;
  Time now_;
  bool wants_restart_ = false;
};

/// What a request reads, if it is a sound read of registers that the modules fill. Or else empty.
ByteView image_read_by(const Firmware& firmware, ByteView pdu);

/// See Responder::has_any.
bool has_any_address(const Firmware& firmware, modbus::Table table, modbus::Addresses addresses, bool to_write);

}  // namespace crevisim::adapter
