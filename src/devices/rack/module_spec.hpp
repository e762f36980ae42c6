#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/core/level.hpp"
#include "devices/device/hardware_fault.hpp"

namespace crevisim::rack {

class Module;
struct ModuleSpec;
using ModulePtr = std::shared_ptr<const ModuleSpec>;

enum class ModuleEvidence : std::uint8_t { documented, inferred, scanned, user };
inline constexpr auto module_evidence_names =
    std::to_array<std::string_view>({"documented", "inferred", "scanned", "user"});

enum class Direction : std::uint8_t { in, out };

struct Channel {
  enum class Type : std::uint8_t { bit, byte, word, count };

  Type type = Type::bit;
  std::uint16_t bit_offset = 0;  ///< Within the module's data of that direction.

  [[nodiscard]] std::size_t bits() const { return std::to_array<std::size_t>({1, 8, 16, 32})[static_cast<int>(type)]; }
  bool operator==(const Channel&) const = default;
};

/// What a profile's "kind" stands for: the channels of such a module, and the class that makes them behave.
struct ModuleKind {
  std::string_view name;
  std::unique_ptr<Module> (*make)(ModulePtr spec) = nullptr;
  std::optional<Channel::Type> input;
  std::optional<Channel::Type> output;
  bool needs_ranges = false;  ///< Without them its channels have no quantities.
  bool is_active = false;     ///< It obeys its outputs, or its inputs move by themselves.

  [[nodiscard]] bool is_digital() const { return input == Channel::Type::bit || output == Channel::Type::bit; }
};

/// For a module whose inner workings are not public.
extern const ModuleKind block_of_bytes;

struct ModuleLed {
  enum class Shows : std::uint8_t { main_supply, field_power };

  std::string name;
  Shows shows = Shows::main_supply;
};
inline constexpr auto module_led_names = std::to_array<std::string_view>({"main_supply", "field_power"});

struct ModuleSpec : Part {
  std::string series;
  std::string label;  ///< The text in its slot's name register.
  std::string description;
  std::string inferred;  ///< Which figures no source states.
  ModuleEvidence evidence = ModuleEvidence::user;
  const ModuleKind* kind = &block_of_bytes;
  std::uint16_t id = 0;
  std::size_t channels = 0;
  std::size_t input_bytes = 0;
  std::size_t output_bytes = 0;
  std::size_t parameter_bytes = 0;
  std::vector<LevelRange> ranges;  ///< In the order of their parameter codes.
  std::optional<LevelRange> raw;   ///< What a whole range reads as, where that is known.
  std::vector<ModuleLed> leds;

  std::vector<Channel> inputs;  ///< From lay_out_channels().
  std::vector<Channel> outputs;

  [[nodiscard]] const std::vector<Channel>& channels_of(Direction direction) const {
    return direction == Direction::in ? inputs : outputs;
  }
  [[nodiscard]] std::size_t bytes_of(Direction direction) const {
    return direction == Direction::in ? input_bytes : output_bytes;
  }
  /// The module's own bits: 4 for a 4-point module, although that fills a byte.
  [[nodiscard]] std::size_t bits_of(Direction direction) const;
  /// How much of it is simulated, in a few words.
  [[nodiscard]] std::string_view depth() const;
};

/// Fills in the channels from the kind and the sizes. Each byte that the kind does not explain becomes a
/// channel of its own. Throws an Error if the channels do not fit.
void lay_out_channels(ModuleSpec& module);

}  // namespace crevisim::rack
