#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/core/bytes.hpp"
#include "devices/device/hardware_fault.hpp"
#include "devices/rack/channel.hpp"

namespace crevisim::rack {

class Module;
struct ModuleSpec;
using ModulePtr = std::shared_ptr<const ModuleSpec>;

enum class ModuleEvidence : std::uint8_t { documented, inferred, scanned, user };
inline constexpr auto module_evidence_names =
    std::to_array<std::string_view>({"documented", "inferred", "scanned", "user"});

/// What makes a module work. Its terminals differ from the output image while the adapter holds them safe.
enum class Obeys : std::uint8_t { nothing, image, terminals };

/// What a profile's "kind" stands for: the channels of such a module, and the class that makes them behave.
struct ModuleKind {
  std::string_view name;
  std::unique_ptr<Module> (*make)(ModulePtr spec) = nullptr;
  std::optional<Channel::Type> input;
  std::optional<Channel::Type> output;
  bool needs_ranges = false;  ///< Without them its channels have no quantities.
  Obeys obeys = Obeys::nothing;
  std::array<std::size_t, 2> bytes_of_a_channel{};  ///< The least that its behaviour needs, in and out.
  std::span<const Pin> pins;
  std::string_view depth;  ///< Where ModuleSpec::depth() cannot tell it from the channels.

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
  std::vector<LevelRange> ranges;         ///< In the order of their parameter codes.
  std::optional<LevelRange> raw;          ///< What a whole range reads as, where that is known.
  std::optional<LevelRange> bipolar_raw;  ///< The same for a range that starts below 0.
  bool takes_any_word = false;            ///< As a raw number, whatever its range.
  bool has_optional_parameters = false;   ///< A PROFIBUS master may leave them out.
  Bytes defaults;                         ///< Of the first parameters; the others are 0.
  std::vector<Field> described_fields;
  std::vector<ModuleLed> leds;
  ModulePtr copy_of;  ///< The profile, where a rack file has given its module serial ports.

  // From lay_out_channels().
  std::vector<Channel> inputs;
  std::vector<Channel> outputs;
  std::vector<Field> fields;  ///< Those that are signals of their own, and then the pins.

  /// The name of the field that is this whole word or count, and so the same signal. Empty if there is none.
  [[nodiscard]] std::string_view alias_of(Direction direction, std::size_t channel) const;
  [[nodiscard]] Bytes default_parameters() const;
  /// "in0 to in9, out0 to out1, weight0 and weight1"
  [[nodiscard]] std::string channels_text() const;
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
/// channel of its own. Throws an Error if the channels or the fields do not fit.
void lay_out_channels(ModuleSpec& module);

}  // namespace crevisim::rack
