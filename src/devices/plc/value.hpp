#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <cstring>
#include <string_view>

/// Runs compiled Structured Text. docs/reference/structured-text.md has the rules, and files/st the compiler.
namespace crevisim::plc {

static_assert(std::endian::native == std::endian::little, "memory is laid out as in the controller");

/// Any single value: an integer at its true worth, the bits of a double, or a reference.
using Cell = std::int64_t;

// clang-format off
enum class Kind : std::uint8_t {
  boolean, int8, int16, int32, int64, uint8, uint16, uint32, uint64, byte, word, dword, lword,
  real, lreal, time, ltime, date, time_of_day, date_and_time, string, wstring,
};
inline constexpr auto kind_names = std::to_array<std::string_view>({
  "BOOL", "SINT", "INT", "DINT", "LINT", "USINT", "UINT", "UDINT", "ULINT", "BYTE", "WORD", "DWORD", "LWORD",
  "REAL", "LREAL", "TIME", "LTIME", "DATE", "TOD", "DT", "STRING", "WSTRING",
});
inline constexpr std::array<std::uint8_t, kind_names.size()> kind_sizes{
  1, 1, 2, 4, 8, 1, 2, 4, 8, 1, 2, 4, 8,
  4, 8, 4, 8, 4, 4, 4, 1, 2,
};
// clang-format on

/// For a string, of one character.
constexpr std::uint32_t size_of(Kind kind) { return kind_sizes[static_cast<std::size_t>(kind)]; }
constexpr bool is_signed(Kind kind) { return kind >= Kind::int8 && kind <= Kind::int64; }
constexpr bool is_integer(Kind kind) { return kind >= Kind::int8 && kind <= Kind::lword; }
constexpr bool is_real(Kind kind) { return kind == Kind::real || kind == Kind::lreal; }
constexpr bool is_duration(Kind kind) { return kind == Kind::time || kind == Kind::ltime; }
constexpr bool is_temporal(Kind kind) { return kind >= Kind::time && kind <= Kind::date_and_time; }
constexpr bool is_text(Kind kind) { return kind >= Kind::string; }
/// Its upper half reads as negative in a Cell.
constexpr bool is_long_unsigned(Kind kind) {
  return kind == Kind::uint64 || kind == Kind::lword || kind == Kind::ltime;
}

struct Width {
  std::uint64_t mask = 0;
  std::uint64_t sign = 0;
};
inline constexpr auto widths = [] {
  std::array<Width, kind_names.size()> all{{{1, 0}}};
  for (std::size_t index = 1; index < all.size(); ++index) {
    const std::uint64_t top = std::uint64_t{1} << (8 * size_of(static_cast<Kind>(index)) - 1);
    all[index] = {2 * top - 1, is_signed(static_cast<Kind>(index)) ? top : 0};
  }
  return all;
}();

/// What is left of a number in a variable of that kind.
constexpr Cell wrap(std::uint64_t bits, Kind kind) {
  const Width& width = widths[static_cast<std::size_t>(kind)];
  return static_cast<Cell>(((bits + width.sign) & width.mask) - width.sign);
}

inline double real_in(Cell cell) { return std::bit_cast<double>(cell); }
inline Cell cell_of(double number, Kind kind) {
  return std::bit_cast<Cell>(kind == Kind::real ? static_cast<double>(static_cast<float>(number)) : number);
}

/// How a value lies in memory. A POU's own variables are whole Cells, so that instructions can use them directly.
/// Elements, fields and the images are packed as in the controller.
enum Form : std::uint8_t { packed = 0, whole = 1, first_bit = 8 };

/// An address, and above it a Form.
constexpr Cell reference_to(std::uint32_t address, unsigned form) { return Cell{form} << 32 | address; }
constexpr std::uint32_t address_in(Cell reference) { return static_cast<std::uint32_t>(reference); }

template <class Number>
Number peek(const std::uint8_t* bytes) {
  Number number{};
  std::memcpy(&number, bytes, sizeof number);
  return number;
}

template <class Number>
void poke(std::uint8_t* bytes, Number number) {
  std::memcpy(bytes, &number, sizeof number);
}

inline Cell load(const std::uint8_t* memory, Cell reference, Kind kind) {
  const std::uint8_t* const at = memory + address_in(reference);
  const Cell form = reference >> 32;
  if (form >= first_bit) return *at >> (form - first_bit) & 1;
  if (form == whole || size_of(kind) == 8) return peek<Cell>(at);
  if (kind == Kind::real) return cell_of(peek<float>(at), Kind::lreal);
  if (size_of(kind) == 4) return wrap(peek<std::uint32_t>(at), kind);
  if (size_of(kind) == 2) return wrap(peek<std::uint16_t>(at), kind);
  return kind == Kind::boolean ? Cell{*at != 0 ? 1 : 0} : wrap(*at, kind);
}

inline void store_bit(std::uint8_t* at, Cell bit, Cell value) {
  *at = static_cast<std::uint8_t>((*at & ~(1 << bit)) | value << bit);
}

inline void store(std::uint8_t* memory, Cell reference, Kind kind, Cell value) {
  std::uint8_t* const at = memory + address_in(reference);
  const Cell form = reference >> 32;
  if (form >= first_bit) return store_bit(at, form - first_bit, value);
  if (form == whole || size_of(kind) == 8) return poke(at, value);
  if (kind == Kind::real) return poke(at, static_cast<float>(real_in(value)));
  if (size_of(kind) == 4) return poke(at, static_cast<std::uint32_t>(value));
  if (size_of(kind) == 2) return poke(at, static_cast<std::uint16_t>(value));
  poke(at, static_cast<std::uint8_t>(value));
}

}  // namespace crevisim::plc
