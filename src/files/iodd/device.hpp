#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace crevisim::iodd {

/// What one IODD has come to.
struct Device {
  std::uint32_t vendor_id = 0;
  std::uint32_t device_id = 0;
  std::string edition;  ///< A later file of the same device has a greater one.
  std::string model;
  std::string members;  ///< Of its profile, but for the model.
  std::vector<std::string> warnings;

  [[nodiscard]] std::string entry(const std::string& name) const;
};

/// Throws an Error if this is no IODD, or one that describes no device that could work.
Device read_device(std::string_view xml);

}  // namespace crevisim::iodd
