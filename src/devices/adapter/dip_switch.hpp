#pragma once

#include "devices/adapter/adapter_spec.hpp"

namespace crevisim::adapter {

/// What the DIP switch said when the adapter last read it.
class DipSwitch {
 public:
  static constexpr std::uint16_t pole_9 = 0x0100;
  static constexpr std::uint16_t pole_10 = 0x0200;

  DipSwitch() = default;
  DipSwitch(DipRole role, std::uint16_t position) : role_(role), position_(position) {}

  [[nodiscard]] bool selects_iap() const { return role_ == DipRole::ip_address && value() >= first_iap_octet; }
  [[nodiscard]] bool has_error() const {
    return (gives_octet() && !last_octet()) || (role_ == DipRole::node_address && value() > last_node_address);
  }
  /// Of the IP address, in place of the stored one.
  [[nodiscard]] std::optional<std::uint8_t> last_octet() const {
    return gives_octet() && value() != 0 && value() < first_iap_octet ? std::optional(value()) : std::nullopt;
  }

 private:
  static constexpr std::uint8_t first_iap_octet = 254;
  static constexpr std::uint8_t last_node_address = 125;

  [[nodiscard]] std::uint8_t value() const { return low_byte(position_); }
  [[nodiscard]] bool gives_octet() const { return role_ == DipRole::ip_address && (position_ & pole_10) != 0; }

  DipRole role_{};
  std::uint16_t position_ = 0;
};

}  // namespace crevisim::adapter
