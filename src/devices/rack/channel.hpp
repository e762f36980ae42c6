#pragma once

#include <optional>
#include <span>
#include <string>

#include "devices/device/signal.hpp"

/// The ways in which a module's data is cut into signals.
namespace crevisim::rack {

enum class Direction : std::uint8_t { in, out };

/// One of "in0", "in1" and so on. Together they cover a module's data.
struct Channel {
  enum class Type : std::uint8_t { bit, byte, word, count };

  Type type = Type::bit;
  std::uint16_t bit_offset = 0;  ///< Within the module's data of that direction.

  [[nodiscard]] std::size_t bits() const { return std::to_array<std::size_t>({1, 8, 16, 32})[static_cast<int>(type)]; }
  bool operator==(const Channel&) const = default;
};

/// What each channel of a kind of module has at its terminals and not in any register, such as a pulse rate.
struct Pin {
  std::string_view name;
  SignalType type = SignalType::number;
  bool writable = false;
  LevelRange limits{0, 1};
  std::string_view unit;
};

/// A signal with a name, such as "weight0". Unless it is a pin, it is only a view of the channels that hold its bits.
struct Field {
  std::string name;
  Direction direction = Direction::in;
  std::size_t bit_offset = 0;
  std::size_t bits = 0;
  bool is_signed = false;
  std::string unit;
  double step = 1;                       ///< How much of the unit one count is.
  std::optional<LevelRange> full_scale;  ///< The raw numbers for 0 % and 100 %.
  const Pin* pin = nullptr;
  std::size_t pin_channel = 0;

  [[nodiscard]] std::uint64_t mask() const { return (std::uint64_t{1} << bits) - 1; }
  [[nodiscard]] LevelRange raw() const {
    const double low = is_signed ? -(static_cast<double>(mask()) + 1) / 2 : 0;
    return {low, low + static_cast<double>(mask())};
  }
  [[nodiscard]] bool overlaps(Channel channel) const {
    return bit_offset < channel.bit_offset + channel.bits() && channel.bit_offset < bit_offset + bits;
  }
  /// Those bits of a value of this field that lie in `channel`, where they stand there.
  [[nodiscard]] std::uint64_t part_in(Channel channel, std::uint64_t value) const {
    return moved(value & mask(), bit_offset, channel.bit_offset) & ((std::uint64_t{1} << channel.bits()) - 1);
  }
  /// `raw_of` gives the number in the channel with an index.
  template <class RawOf>
  [[nodiscard]] std::int64_t gather(std::span<const Channel> channels, const RawOf& raw_of) const {
    std::uint64_t value = 0;
    for (std::size_t index = 0; index < channels.size(); ++index) {
      const Channel each = channels[index];
      if (overlaps(each))
        value |= moved(static_cast<std::uint64_t>(raw_of(index)) & part_in(each, mask()), each.bit_offset, bit_offset);
    }
    return static_cast<std::int64_t>(is_signed && value > mask() / 2 ? value | ~mask() : value);
  }

 private:
  /// Bits that were counted from one place, counted from another.
  static std::uint64_t moved(std::uint64_t value, std::size_t from, std::size_t to) {
    return from >= to ? value << (from - to) : value >> (to - from);
  }
};

}  // namespace crevisim::rack
