#pragma once

#include "devices/iolink/link_device.hpp"

namespace crevisim::iolink {

/// A device's parameters, as data storage keeps them.
struct Backup {
  std::uint16_t vendor_id = 0;
  std::uint32_t device_id = 0;
  Duration time{};
  Bytes snapshot;

  static Backup of(const LinkDevice& device, Duration time);
  /// Nothing for no bytes.
  static std::optional<Backup> decode(ByteView bytes);
  [[nodiscard]] Bytes encode() const;
  [[nodiscard]] bool is_for(const DeviceSpec& device) const {
    return vendor_id == device.vendor_id && device_id == device.device_id;
  }
};

}  // namespace crevisim::iolink
