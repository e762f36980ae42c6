#pragma once

#include <map>

#include "devices/iolink/device_spec.hpp"

namespace crevisim::iolink {

/// One IO-Link device, and the values of its parameters.
class LinkDevice {
 public:
  /// `values` are by the parameters' places in the profile, and replace the factory's.
  LinkDevice(DevicePtr spec, std::string_view serial_number, const std::map<std::size_t, Bytes>& values = {});

  [[nodiscard]] const DeviceSpec& spec() const { return *spec_; }
  [[nodiscard]] double number(std::size_t parameter) const;
  /// Whether its present layout of process data has the field.
  [[nodiscard]] bool carries(const Field& field) const;
  /// A standard parameter.
  [[nodiscard]] ByteView value(std::uint16_t index) const { return values_[select(index, 0).front()]; }
  void set_status(std::uint8_t status) { values_[select(standard::device_status, 0).front()] = {status}; }

  /// Subindex 0 stands for all of an index's subindices, as a record or one after another.
  [[nodiscard]] Result read(std::uint16_t index, std::uint8_t subindex) const;
  ErrorCode write(std::uint16_t index, std::uint8_t subindex, ByteView data);

  /// What data storage keeps: for each parameter its index, subindex, length and value.
  [[nodiscard]] Bytes snapshot() const;
  /// False if it has refused a part.
  bool restore(ByteView snapshot);
  [[nodiscard]] bool storage_locked() const { return (value(standard::access_locks)[0] & 0x02) != 0; }

 private:
  [[nodiscard]] std::vector<std::size_t> select(std::uint16_t index, std::uint8_t subindex) const;
  [[nodiscard]] ErrorCode absence_of(std::uint16_t index) const;
  ErrorCode write_record(std::span<const std::size_t> places, ByteView record);
  ErrorCode write_in_turn(std::span<const std::size_t> places, ByteView data);
  ErrorCode run_command(std::uint8_t command);

  DevicePtr spec_;
  std::vector<Bytes> values_;
};

}  // namespace crevisim::iolink
