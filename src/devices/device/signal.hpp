#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/core/enum_set.hpp"
#include "base/core/level.hpp"
#include "base/core/pinned.hpp"
#include "base/core/text.hpp"
#include "wire/modbus/server.hpp"

namespace crevisim {

/// A device numbers its signals from 0, and the numbers never change.
using SignalId = std::uint32_t;

enum class SignalType : std::uint8_t { digital, analog, counter, byte, setting, led, text, number };
inline constexpr auto signal_type_names =
    std::to_array<std::string_view>({"digital", "analog", "counter", "byte", "switch", "led", "text", "number"});

enum class Led : std::uint8_t { off, green, red, flashing_green, flashing_red, green_red, single_flash_green };
inline constexpr auto led_names = std::to_array<std::string_view>(
    {"off", "green", "red", "flashing_green", "flashing_red", "green_red", "single_flash_green"});

/// Where a client finds a channel.
struct ChannelAddress {
  std::uint16_t first_register = 0;
  std::uint8_t bit_in_register = 0;
  std::uint32_t bits = 0;
  bool output = false;
  bool input_register = false;  ///< Function 4 reads it, and its bit address is a discrete input.
  std::optional<std::uint16_t> bit_address;
};

/// One way for a request to reach a channel.
struct ChannelPlace {
  modbus::Table table = modbus::Table::holding_registers;
  std::uint16_t address = 0;
  std::vector<std::size_t> bits;  ///< The channel's from its lowest, each counted from `address`.
  bool is_item = false;           ///< Only a request that starts at `address` gets there.

  [[nodiscard]] std::size_t bits_per_address() const { return has_bits(table) ? 1 : 16; }
};

/// A straight line between a signal's levels and the user's own numbers, such as 4 to 20 mA for 0 to 2000 l.
struct UserScale {
  double min = 0;
  double max = 0;
  LevelRange over;
  bool has_ends = true;  ///< If not, as for a temperature, it is only a line, and has no percentages.

  [[nodiscard]] Level level_at(double number) const { return over.at((number - min) / (max - min)); }
  [[nodiscard]] double number_at(double level) const { return min + over.fraction_of(level) * (max - min); }
};

/// How the numbers of a program's variable are written.
class Notation : Pinned {
 public:
  virtual ~Notation() = default;

  /// Throws Error.
  [[nodiscard]] virtual double number_for(std::string_view text) const = 0;
  /// Empty if the number says all.
  [[nodiscard]] virtual std::string text_for(double number) const = 0;
};

/// What a signal stands for in the user's machine.
struct Meaning {
  std::string description;
  std::string unit;
  std::optional<UserScale> scale;
};

/// For a signal whose raw number times `step`, plus `offset`, is in `unit`. It has percentages only with `ends`.
Meaning meaning_of_counts(std::string unit, double step, double offset, std::optional<LevelRange> ends, LevelRange raw);

struct SignalInfo {
  std::string name;
  std::string tag;
  SignalType type = SignalType::digital;
  bool writable = false;
  std::size_t slot = 0;  ///< From 1; 0 for the device itself.
  LevelRange raw{0, 1};
  Unit unit = Unit::raw;            ///< The kind of quantity that it takes beside raw numbers.
  std::optional<LevelRange> range;  ///< The quantities that `raw` spans at present.
  std::optional<ChannelAddress> address;
  Names states;                       ///< The values of a signal that reads as text.
  std::optional<EnumSet<Led>> shows;  ///< Those of them that an LED ever has.
  std::optional<LevelRange> extent;   ///< All quantities that it can have, under any settings, if there is a limit.
  std::optional<SignalId> follows;    ///< The input that it is worked out from, as a switching bit is.
  Meaning meaning;
  std::string part;                ///< Of the machine, if it is one of a part's own signals.
  std::string_view variable_type;  ///< Such as "INT", if it is a program's variable.
  std::shared_ptr<const Notation> notation;
  std::string alias;                     ///< A second name, as "slot1.count0" is for "slot1.in0".
  std::optional<LevelRange> raw_limits;  ///< The raw numbers that it can have, where they are more than `raw`.
  bool shares_bits = false;              ///< With another signal, as a field does with the bytes that hold it.
  bool lacks_ends = false;               ///< `raw` is only what its bits can hold, and no full scale.
  std::optional<LevelRange> ends;        ///< The raw numbers of its full scale in that case, if they are known.

  /// Any text up to the length in `raw`, and not one of some states.
  [[nodiscard]] bool is_string() const { return type == SignalType::text && states.empty(); }
  [[nodiscard]] const std::string& label() const { return tag.empty() ? name : tag; }
};

struct Reading {
  std::int64_t raw = 0;
  std::optional<Level> quantity;
  std::string_view text;  ///< In place of `raw`, for an LED or a string. It lasts until the next reading.

  [[nodiscard]] bool is_text() const { return text.data() != nullptr; }
  bool operator==(const Reading&) const = default;
};

inline Reading reading_of(Led led) { return {.raw = static_cast<int>(led), .text = name_of(led, led_names)}; }

/// Its raw number differs from that of other texts.
Reading reading_of_text(std::string_view text);
/// Rounded to a millionth.
Reading reading_of_number(double number);

/// The tables in which a channel's bits follow one another from that address on.
std::vector<ChannelPlace> places_at(const ChannelAddress& address);

/// The raw number for `level`, by the signal's present range.
std::int64_t raw_for(const SignalInfo& signal, Level level);

/// Throws an Error unless `signal` has levels of this unit and size.
void check_level(const SignalInfo& signal, Level level);
/// Empty if it can be set.
std::string why_read_only(const SignalInfo& signal);
/// Throws an Error unless `signal` can be set at all.
void check_writable(const SignalInfo& signal);

/// "1", "green" or "2457 (12 mA)"
std::string to_string(const Reading& reading);

}  // namespace crevisim
