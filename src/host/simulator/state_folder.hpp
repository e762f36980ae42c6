#pragma once

#include "base/os/name_lock.hpp"
#include "rig/harness/harness.hpp"

namespace crevisim::simulator {

/// Keeps each device's EEPROM in FOLDER/NAME.json.
class StateFolder {
 public:
  static constexpr int format_version = 1;

  /// Throws an Error if the folder cannot be written, if another simulator keeps one of the devices there, or if
  /// another kind of file stands in the place of one.
  StateFolder(os::Path folder, std::span<const std::string> devices);

  /// Gives the device what was stored for it, and stores its changes from now on. Call it before the device starts.
  void adopt(harness::Harness& harness) const;

 private:
  os::Path folder_;
  std::optional<os::NameLock> lock_;
};

std::string encode_state(const Memory& memory);
/// Throws an Error: of the kind `conflict` for a newer format, else for damage.
Memory decode_state(const std::string& name, std::string_view bytes);

}  // namespace crevisim::simulator
