#include "devices/iolink/backup.hpp"

#include "base/core/octets.hpp"

namespace crevisim::iolink {

Backup Backup::of(const LinkDevice& device, Duration time) {
  return {device.spec().vendor_id, device.spec().device_id, time, device.snapshot()};
}

std::optional<Backup> Backup::decode(ByteView bytes) {
  Cursor fields(bytes);
  Backup backup{.vendor_id = fields.u16(), .device_id = fields.u32(), .time = 1s * fields.u32()};
  backup.snapshot.assign(fields.rest().begin(), fields.rest().end());
  return fields.ok() ? std::optional(backup) : std::nullopt;
}

Bytes Backup::encode() const { return Writer().u16(vendor_id).u32(device_id).u32(time / 1s).append(snapshot).done(); }

}  // namespace crevisim::iolink
