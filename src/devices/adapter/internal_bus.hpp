#pragma once

#include <optional>
#include <span>
#include <vector>

#include "devices/adapter/rack_spec.hpp"

namespace crevisim::adapter {

/// The G-Bus or M-Bus: compares the modules on the rail with those found at start-up.
class InternalBus {
 public:
  explicit InternalBus(const RackSpec& spec);

  void set_faults(std::span<const HardwareFault> faults);
  /// Looks at the rail afresh. An empty slot keeps its old module, and so stays a fault.
  void restart();
  /// Acts on a module that is missing or is not the one that was found.
  void inspect(bool hot_swap);

  [[nodiscard]] std::span<const rack::ModulePtr> found() const { return found_; }
  /// Bit n is set while slot n + 1 is passed over by hot swap.
  [[nodiscard]] std::uint64_t failed_slots() const { return failed_slots_; }
  [[nodiscard]] bool in_place(std::size_t slot) const { return on_rail_[slot] == found_[slot]; }
  [[nodiscard]] bool has_wrong_module() const;
  [[nodiscard]] BusState state() const;
  [[nodiscard]] std::uint8_t status() const;
  /// A fault dictates its status.
  [[nodiscard]] bool is_forced() const { return forced_status_.has_value(); }
  [[nodiscard]] bool exchanging() const;

 private:
  const RackSpec* spec_;
  std::vector<rack::ModulePtr> on_rail_;  ///< Null where a module was pulled.
  std::vector<rack::ModulePtr> found_;
  std::optional<std::uint8_t> forced_status_;
  std::uint64_t failed_slots_ = 0;
  bool stopped_ = false;
};

}  // namespace crevisim::adapter
