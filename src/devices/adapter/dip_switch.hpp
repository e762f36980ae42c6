#pragma once

#include "base/core/endpoint.hpp"
#include "devices/adapter/adapter_spec.hpp"

namespace crevisim::adapter {

/// What the DIP switch said when the adapter last read it.
class DipSwitch {
 public:
  static constexpr std::uint16_t pole_9 = 0x0100;
  static constexpr std::uint16_t pole_10 = 0x0200;
  static constexpr std::uint8_t first_iap_octet = 254;

  DipSwitch() = default;
  DipSwitch(DipRole role, std::uint16_t position) : role_(role), position_(position) {}

  [[nodiscard]] bool selects_iap() const { return role_ == DipRole::ip_address && value() >= first_iap_octet; }
  [[nodiscard]] bool selects_bootp() const { return role_ == DipRole::ip_address && (position_ & pole_9) != 0; }
  [[nodiscard]] bool has_error() const {
    return (gives_octet() && !last_octet()) || (role_ == DipRole::node_address && value() > last_node_address);
  }
  /// Of the IP address, in place of the stored one.
  [[nodiscard]] std::optional<std::uint8_t> last_octet() const {
    return gives_octet() && value() != 0 && value() < first_iap_octet ? std::optional(value()) : std::nullopt;
  }

 private:
  static constexpr std::uint8_t last_node_address = 125;

  [[nodiscard]] std::uint8_t value() const { return low_byte(position_); }
  [[nodiscard]] bool gives_octet() const { return role_ == DipRole::ip_address && (position_ & pole_10) != 0; }

  DipRole role_{};
  std::uint16_t position_ = 0;
};

/// A user's address ends in 1 to 253 (GL-9084 manual, 2.1).
inline bool is_reserved_address(const AdapterSpec& adapter, const IpAddress& ip) {
  return adapter.dip_role == DipRole::ip_address && (ip.octets[3] == 0 || ip.octets[3] >= DipSwitch::first_iap_octet);
}

}  // namespace crevisim::adapter
