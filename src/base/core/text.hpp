#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace crevisim {

using Names = std::span<const std::string_view>;

/// Removes white space, the no-break space included, from both ends.
std::string_view trim(std::string_view text);
std::string lower(std::string_view text);
/// Equal but for ASCII letter case and the white space around them.
bool same_name(std::string_view left, std::string_view right);
std::vector<std::string_view> split(std::string_view text, char separator);

/// Decimal, or hexadecimal after "0x".
std::optional<std::int64_t> parse_integer(std::string_view text);

struct Measure {
  double number = 0;
  std::string_view unit;
};
/// Splits "12.5 mA" into its finite number and what follows.
std::optional<Measure> split_measure(std::string_view text);

/// The length of the well-formed UTF-8 character that starts `text`, or 0.
std::size_t utf8_length(std::string_view text);
void append_utf8(std::string& text, std::uint32_t code);
/// `units` has an even size.
std::string from_utf16(std::string_view units, bool big_endian);
/// Bytes as text, with the character U+0000 to U+00FF of each byte's value.
std::string from_latin1(std::string_view bytes);
/// Nothing if the text has any other character.
std::optional<std::string> to_latin1(std::string_view text);
/// `text` as one line of valid UTF-8: control characters and stray bytes become \xNN.
std::string printable(std::string_view text);
/// A user's text for a message: printable, shortened and in quotes.
std::string quote(std::string_view text);

/// "1 word", "9 words"
std::string counted(std::size_t count, std::string_view noun);
/// "a, b or c"
std::string listed(Names names, std::string_view conjunction = "or");
std::string listed(std::span<const std::string> names, std::string_view conjunction = "or");
std::string joined(std::span<const std::string> parts, std::string_view separator);

/// The valid name that a slip of the finger, or another word for the same thing, may stand for.
std::optional<std::string_view> near_name(std::string_view wrong, Names valid);
/// The end of a message about an unknown name: a near one, if there is any, and the choices.
std::string suggest(std::string_view wrong, Names valid);
std::string suggest(std::string_view wrong, std::span<const std::string> valid);

std::optional<std::size_t> find_name(std::string_view name, Names names);
/// The index of `name`. Throws an Error that calls it an unknown `what`.
std::size_t pick_name(std::string_view name, Names names, std::string_view what);

/// An enumeration's names stand in an array beside it, in the same order.
template <class Enum>
constexpr std::string_view name_of(Enum value, Names names) {
  return names[static_cast<std::size_t>(value)];
}

}  // namespace crevisim
