#include "devices/plc/natives.hpp"

#include <algorithm>
#include <cmath>

#include "base/core/text.hpp"
#include "devices/plc/literals.hpp"

namespace crevisim::plc {
namespace {

unsigned letter_at(std::string_view bytes, std::size_t at, Kind kind) {
  return static_cast<unsigned char>(bytes[at]) |
         (kind == Kind::wstring ? unsigned{static_cast<unsigned char>(bytes[at + 1])} << 8 : 0);
}

/// A number of characters as bytes, within `text`.
std::size_t extent(Cell characters, const Actual& text) {
  const std::size_t size = bytes_of(text).size();
  return std::min(static_cast<std::size_t>(std::clamp<Cell>(characters, 0, INT32_MAX)) * size_of(text.kind), size);
}

Cell join(const Actual& result, std::initializer_list<std::string_view> pieces) {
  std::uint8_t* const target = result.memory + result.cell;
  std::size_t size = 0;
  for (const std::string_view piece : pieces) {
    const std::size_t taken = std::min(piece.size(), result.capacity - size);
    if (taken > 0) std::memmove(target + size, piece.data(), taken);
    size += taken;
  }
  std::memset(target + size, 0, size_of(result.kind));
  return result.cell;
}

Cell splice(const Actual& result, const Actual& text, Cell kept, Cell dropped, std::string_view inserted) {
  const std::string_view all = bytes_of(text);
  const std::size_t head = extent(kept, text);
  return join(result, {all.substr(0, head), inserted, all.substr(std::min(head + extent(dropped, text), all.size()))});
}

/// Between STRING, taken as Latin-1, and WSTRING.
Cell recode(const Actual& result, std::string_view bytes, Kind kind) {
  std::uint8_t* const target = result.memory + result.cell;
  std::size_t size = 0;
  for (std::size_t at = 0; at < bytes.size() && size < result.capacity; at += size_of(kind)) {
    const unsigned letter = letter_at(bytes, at, kind);
    target[size++] = static_cast<std::uint8_t>(letter > 0xFF ? '?' : letter);
    if (result.kind == Kind::wstring) target[size++] = 0;
  }
  std::memset(target + size, 0, size_of(result.kind));
  return result.cell;
}

/// As much as makes a value, and else 0.
Cell value_in(std::string_view text, Kind kind) {
  text = trim(text);
  if (kind == Kind::boolean) return same_name(text, "TRUE") ? 1 : 0;
  if (is_temporal(kind)) return take_temporal(text = text.substr(text.find('#') + 1), kind).value_or(0);
  const bool negative = text.starts_with('-');
  if (negative || text.starts_with('+')) text.remove_prefix(1);
  if (is_real(kind)) return cell_of(take_real(text).value_or(0) * (negative ? -1 : 1), kind);
  const std::uint64_t size = take_unsigned(text).value_or(0);
  return wrap(negative ? -size : size, kind);
}

}  // namespace

const std::array<MathFunction, 13> math_functions{{{"", [](double x) { return x; }},
                                                   {"-", [](double x) { return -x; }},
                                                   {"ABS", [](double x) { return std::abs(x); }},
                                                   {"SQRT", [](double x) { return std::sqrt(x); }},
                                                   {"LN", [](double x) { return std::log(x); }},
                                                   {"LOG", [](double x) { return std::log10(x); }},
                                                   {"EXP", [](double x) { return std::exp(x); }},
                                                   {"SIN", [](double x) { return std::sin(x); }},
                                                   {"COS", [](double x) { return std::cos(x); }},
                                                   {"TAN", [](double x) { return std::tan(x); }},
                                                   {"ASIN", [](double x) { return std::asin(x); }},
                                                   {"ACOS", [](double x) { return std::acos(x); }},
                                                   {"ATAN", [](double x) { return std::atan(x); }}}};

std::string_view bytes_of(const Actual& text) {
  const std::string_view all(reinterpret_cast<const char*>(text.memory) + text.cell, text.capacity);
  if (text.kind == Kind::string) return all.substr(0, all.find('\0'));
  std::size_t size = 0;
  while (size < all.size() && letter_at(all, size, text.kind) != 0) size += 2;
  return all.substr(0, size);
}

namespace native {

Cell length(const Actuals& actuals) {
  return static_cast<Cell>(bytes_of(actuals[1]).size() / size_of(actuals[1].kind));
}

Cell left(const Actuals& actuals) { return splice(actuals[0], actuals[1], actuals[2].cell, INT32_MAX, {}); }

Cell right(const Actuals& actuals) {
  const std::string_view all = bytes_of(actuals[1]);
  return join(actuals[0], {all.substr(all.size() - extent(actuals[2].cell, actuals[1]))});
}

Cell mid(const Actuals& actuals) {
  const auto& [result, text, count, position, unused] = actuals;
  if (position.cell < 1) return join(result, {});
  return join(result, {bytes_of(text).substr(extent(position.cell - 1, text), extent(count.cell, text))});
}

Cell concat(const Actuals& actuals) { return join(actuals[0], {bytes_of(actuals[1]), bytes_of(actuals[2])}); }

Cell insert(const Actuals& actuals) { return splice(actuals[0], actuals[1], actuals[3].cell, 0, bytes_of(actuals[2])); }

Cell erase(const Actuals& actuals) {
  return splice(actuals[0], actuals[1], std::max<Cell>(actuals[3].cell, 1) - 1, actuals[2].cell, {});
}

Cell replace(const Actuals& actuals) {
  return splice(actuals[0], actuals[1], std::max<Cell>(actuals[4].cell, 1) - 1, actuals[3].cell, bytes_of(actuals[2]));
}

Cell find(const Actuals& actuals) {
  const std::string_view text = bytes_of(actuals[1]);
  const std::string_view wanted = bytes_of(actuals[2]);
  const std::size_t unit = size_of(actuals[1].kind);
  std::size_t at = wanted.empty() ? std::string_view::npos : text.find(wanted);
  while (at != std::string_view::npos && at % unit != 0) at = text.find(wanted, at + 1);
  return at == std::string_view::npos ? 0 : static_cast<Cell>(at / unit + 1);
}

Cell compare(const Actuals& actuals) {
  const std::string_view first = bytes_of(actuals[1]);
  const std::string_view other = bytes_of(actuals[2]);
  const Kind kind = actuals[1].kind;
  for (std::size_t at = 0; at < std::min(first.size(), other.size()); at += size_of(kind)) {
    if (const Cell step = Cell{letter_at(first, at, kind)} - letter_at(other, at, kind); step != 0) return step;
  }
  return static_cast<Cell>(first.size()) - static_cast<Cell>(other.size());
}

Cell convert(const Actuals& actuals) {
  const Actual& result = actuals[0];
  const Actual& given = actuals[1];
  TextBuffer buffer;
  if (!is_text(result.kind)) return value_in(bytes_of(given), result.kind);
  if (!is_text(given.kind)) return recode(result, text_of(given.cell, given.kind, buffer), Kind::string);
  return given.kind == result.kind ? join(result, {bytes_of(given)}) : recode(result, bytes_of(given), given.kind);
}

Cell from_bcd(const Actuals& actuals) {
  std::uint64_t number = 0;
  for (int shift = 60; shift >= 0; shift -= 4) number = 10 * number + (actuals[1].cell >> shift & 15);
  return wrap(number, actuals[0].kind);
}

Cell to_bcd(const Actuals& actuals) {
  std::uint64_t digits = 0;
  auto number = static_cast<std::uint64_t>(actuals[1].cell);
  for (int shift = 0; shift < 64; shift += 4, number /= 10) digits |= number % 10 << shift;
  return wrap(digits, actuals[0].kind);
}

}  // namespace native
}  // namespace crevisim::plc
