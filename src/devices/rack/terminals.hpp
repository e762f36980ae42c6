#pragma once

#include <map>
#include <optional>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "devices/rack/fields.hpp"

namespace crevisim::rack {

/// Where the images stand in the address space.
inline constexpr std::uint16_t first_input_register = 0x0000;
inline constexpr std::uint16_t first_output_register = 0x0800;
inline constexpr std::uint16_t first_input_bit = 0x0000;
inline constexpr std::uint16_t first_output_bit = 0x1000;
inline constexpr std::size_t image_window_words = 0x0800;

constexpr std::uint16_t first_register(Direction direction) {
  return direction == Direction::in ? first_input_register : first_output_register;
}
constexpr std::uint16_t first_bit(Direction direction) {
  return direction == Direction::in ? first_input_bit : first_output_bit;
}

struct LedRef {
  std::size_t slot = 0;
  std::size_t led = 0;
};

/// Numbers and names the signals of a line of modules: each slot's inputs, outputs, fields and LEDs in turn.
/// Racks that repeat one description share it.
class Terminals {
 public:
  Terminals() : Terminals(std::vector<ModulePtr>()) {}
  explicit Terminals(std::vector<ModulePtr> modules);

  [[nodiscard]] std::span<const ModulePtr> modules() const { return modules_; }
  [[nodiscard]] std::size_t count() const { return spots_.size(); }
  [[nodiscard]] std::size_t slot_of(SignalId signal) const { return spots_[signal].slot; }
  [[nodiscard]] std::variant<ChannelRef, FieldRef, LedRef> locate(SignalId signal) const;
  [[nodiscard]] std::string name(SignalId signal) const;
  /// The other name of a channel that is also a field; or else empty.
  [[nodiscard]] std::string alias(SignalId signal) const;
  [[nodiscard]] std::optional<SignalId> find(std::string_view name) const;
  /// Whether `text` finds this signal only as the name of a field.
  [[nodiscard]] bool is_field_name(SignalId signal, std::string_view text) const;
  /// The tag is not in use yet.
  void add_tag(SignalId signal, const std::string& tag);

  [[nodiscard]] SignalInfo info(SignalId signal, const Rack& rack) const;
  [[nodiscard]] Reading read(SignalId signal, const Rack& rack, Time now) const;
  /// These are for a signal that can be set.
  [[nodiscard]] Reading reading_at(SignalId signal, const Rack& rack, Level level) const;
  [[nodiscard]] Level level(SignalId signal, const Rack& rack) const;
  void set(SignalId signal, Rack& rack, Level level, Time now) const;

 private:
  struct Spot {
    enum class Among : std::uint8_t { inputs, outputs, fields, leds };

    std::uint8_t slot = 0;
    Among among = Among::inputs;
    std::uint16_t index = 0;
  };

  std::vector<Spot> spots_;  ///< Of each signal.
  std::vector<ModulePtr> modules_;
  std::vector<SignalId> firsts_;  ///< Of each slot, and then the count.
  std::map<SignalId, std::string> tags_;
  std::map<std::string, SignalId, std::less<>> by_tag_;
};

}  // namespace crevisim::rack
