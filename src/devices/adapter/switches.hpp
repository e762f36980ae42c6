#pragma once

#include <array>
#include <cstdint>
#include <string_view>
#include <utility>

namespace crevisim::adapter {

enum class Switch : std::uint8_t { power, field_power, cable, dip, run_switch, reset_switch };
inline constexpr auto switch_names =
    std::to_array<std::string_view>({"power", "field_power", "link", "dip", "run_switch", "reset_switch"});

/// All that a hand can move on an adapter.
class Switches {
 public:
  [[nodiscard]] std::uint16_t position(Switch which) const { return positions_[static_cast<int>(which)]; }
  [[nodiscard]] bool is_on(Switch which) const { return position(which) != 0; }
  /// Returns whether it has moved.
  bool set(Switch which, std::uint16_t position) {
    return std::exchange(positions_[static_cast<int>(which)], position) != position;
  }

 private:
  std::array<std::uint16_t, switch_names.size()> positions_{1, 1, 1, 0, 1, 0};
};

}  // namespace crevisim::adapter
