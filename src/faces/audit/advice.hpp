#pragma once

#include <map>
#include <set>

#include "devices/adapter/firmware.hpp"
#include "files/profile/catalogue.hpp"

namespace crevisim::audit {

inline constexpr std::uint16_t vendor_register = 0x1000;

constexpr bool is_special_register(std::size_t address) { return address >= 0x1000 && address <= 0x2FFF; }

/// What shows that a device is no Crevis adapter, if this exchange does. `expected` may be null.
std::optional<std::string> sign_of_another_make(ByteView request, ByteView reply, const profile::Catalogue& catalogue,
                                                const adapter::Firmware* expected);

/// Knows which change to a rack file would make the simulator answer as the hardware did.
class Advisor {
 public:
  explicit Advisor(const adapter::Firmware& firmware) : firmware_(&firmware) {}

  /// Takes every exchange with the hardware: a quirk that mends one may spoil another.
  void observe(Transport transport, ByteView request, ByteView real);
  [[nodiscard]] std::string remedy_for(Transport transport, ByteView request, ByteView real, ByteView simulated) const;

 private:
  struct Need {
    std::string_view quirk;
    std::string value;  ///< As JSON.
    bool is_met = false;
  };

  [[nodiscard]] std::optional<Need> need_of(Transport transport, ByteView request, ByteView real) const;
  [[nodiscard]] std::optional<Need> need_past_image(ByteView request, ByteView real) const;

  const adapter::Firmware* firmware_;
  std::map<std::string_view, std::set<std::string>> needed_;
};

}  // namespace crevisim::audit
