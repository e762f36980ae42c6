#include "base/core/text.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <numeric>

#include "base/core/bytes.hpp"
#include "base/core/error.hpp"

namespace crevisim {
namespace {

constexpr std::size_t longest_quotation = 80;
constexpr std::size_t most_names_listed = 32;

/// Words that people try, each with the one that means it here.
constexpr auto other_words = std::to_array<std::pair<std::string_view, std::string_view>>({
    {"assert", "expect"},       {"check", "expect"},       {"verify", "expect"},     {"sleep", "wait"},
    {"pause", "wait"},          {"delay", "wait"},         {"loop", "repeat"},       {"inject", "fault"},
    {"timeout", "within"},      {"during", "for"},         {"hold", "for"},          {"times", "count"},
    {"restart", "power_cycle"}, {"reboot", "power_cycle"}, {"start", "run"},         {"serve", "run"},
    {"validate", "check"},      {"slave", "unit"},         {"slave_id", "unit"},     {"unit_id", "unit"},
    {"station", "unit"},        {"fc", "function"},        {"register", "address"},  {"coil", "address"},
    {"tag", "signal"},          {"--port", "--tcp"},       {"--host", "--bind"},     {"slots", "modules"},
    {"latency", "delay"},       {"slow", "delay"},         {"loss", "drop"},         {"packet_loss", "drop"},
    {"rst", "reset"},           {"fin", "close"},          {"fragment", "split"},    {"garbage", "corrupt"},
    {"delay_ms", "ms"},         {"reads", "requests"},     {"errors", "exceptions"}, {"reconnects", "reconnections"},
});

char lower_letter(char letter) { return letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter + 32) : letter; }

/// Insertions, deletions, replacements and swaps of neighbours.
std::size_t edit_distance(std::string_view left, std::string_view right) {
  std::vector<std::size_t> older(right.size() + 1);
  std::vector<std::size_t> previous(right.size() + 1);
  std::vector<std::size_t> current(right.size() + 1);
  std::iota(current.begin(), current.end(), 0);
  for (std::size_t i = 1; i <= left.size(); ++i) {
    older.swap(previous);
    previous.swap(current);
    current[0] = i;
    for (std::size_t j = 1; j <= right.size(); ++j) {
      const std::size_t replace = previous[j - 1] + (left[i - 1] == right[j - 1] ? 0 : 1);
      current[j] = std::min({previous[j] + 1, current[j - 1] + 1, replace});
      if (i > 1 && j > 1 && left[i - 1] == right[j - 2] && left[i - 2] == right[j - 1]) {
        current[j] = std::min(current[j], older[j - 2] + 1);
      }
    }
  }
  return current.back();
}

bool is_plain(char letter) { return letter > ' ' && letter <= '~'; }

[[gnu::noinline]] std::string_view without_spaces(std::string_view text) {
  constexpr auto spaces = std::to_array<std::string_view>({" ", "\t", "\r", "\n", "\xC2\xA0"});
  for (std::size_t before = 0; before != text.size();) {
    before = text.size();
    for (const std::string_view space : spaces) {
      while (text.starts_with(space)) text.remove_prefix(space.size());
      while (text.ends_with(space)) text.remove_suffix(space.size());
    }
  }
  return text;
}

std::vector<std::string_view> views_of(std::span<const std::string> names) { return {names.begin(), names.end()}; }

}  // namespace

std::string_view trim(std::string_view text) {
  // Every key of every file comes through here, and nearly none has a space.
  return !text.empty() && is_plain(text.front()) && is_plain(text.back()) ? text : without_spaces(text);
}

std::string lower(std::string_view text) {
  std::string result(text);
  std::ranges::transform(result, result.begin(), lower_letter);
  return result;
}

bool same_name(std::string_view left, std::string_view right) {
  return std::ranges::equal(trim(left), trim(right), {}, lower_letter, lower_letter);
}

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  for (std::size_t end = text.find(separator); end != std::string_view::npos; end = text.find(separator)) {
    parts.push_back(text.substr(0, end));
    text.remove_prefix(end + 1);
  }
  parts.push_back(text);
  return parts;
}

std::optional<std::int64_t> parse_integer(std::string_view text) {
  text = trim(text);
  const bool hexadecimal = text.starts_with("0x") || text.starts_with("0X");
  if (hexadecimal) text.remove_prefix(2);
  if (hexadecimal && text.starts_with('-')) return std::nullopt;
  std::int64_t value = 0;
  const char* const last = text.data() + text.size();
  const auto [end, problem] = std::from_chars(last - text.size(), last, value, hexadecimal ? 16 : 10);
  if (problem != std::errc() || end != last) return std::nullopt;
  return value;
}

std::optional<Measure> split_measure(std::string_view text) {
  text = trim(text);
  if (text.starts_with('+')) text.remove_prefix(1);
  double number = 0;
  const auto [end, problem] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (problem != std::errc() || !std::isfinite(number)) return std::nullopt;
  return Measure{number, trim(text.substr(static_cast<std::size_t>(end - text.data())))};
}

std::size_t utf8_length(std::string_view text) {
  const auto byte = [&](std::size_t at) { return at < text.size() ? static_cast<unsigned char>(text[at]) : 0U; };
  const unsigned lead = byte(0);
  if (lead < 0x80) return std::min<std::size_t>(1, text.size());
  if (lead < 0xC2 || lead > 0xF4) return 0;
  const std::size_t length = 2U + (lead >= 0xE0 ? 1 : 0) + (lead >= 0xF0 ? 1 : 0);
  for (std::size_t i = 1; i < length; ++i) {
    if ((byte(i) & 0xC0) != 0x80) return 0;
  }
  const bool overlong = (lead == 0xE0 && byte(1) < 0xA0) || (lead == 0xF0 && byte(1) < 0x90);
  const bool no_character = (lead == 0xED && byte(1) > 0x9F) || (lead == 0xF4 && byte(1) > 0x8F) ||
                            (lead == 0xEF && byte(1) == 0xBF && byte(2) >= 0xBE);
  return overlong || no_character ? 0 : length;
}

void append_utf8(std::string& text, std::uint32_t code) {
  if (code < 0x80) {
    text += static_cast<char>(code);
    return;
  }
  const int following = 1 + (code >= 0x800 ? 1 : 0) + (code >= 0x10000 ? 1 : 0);
  text += static_cast<char>(0xFF80 >> following | code >> (6 * following));
  for (int shift = 6 * (following - 1); shift >= 0; shift -= 6)
    text += static_cast<char>(0x80 | (code >> shift & 0x3F));
}

std::string from_utf16(std::string_view units, bool big_endian) {
  const ByteView bytes = as_bytes(units);
  const auto unit = [&](std::size_t at) -> std::uint32_t {
    if (at == bytes.size()) return 0;
    return big_endian ? big_endian16(bytes, at) : little_endian(bytes.subspan(at, 2));
  };
  std::string text;
  for (std::size_t at = 0; at < bytes.size(); at += 2) {
    std::uint32_t code = unit(at);
    if ((code & 0xFC00) == 0xD800 && (unit(at + 2) & 0xFC00) == 0xDC00) {
      at += 2;
      code = 0x10000 + ((code & 0x3FF) << 10 | (unit(at) & 0x3FF));
    }
    append_utf8(text, code);
  }
  return text;
}

std::string from_latin1(std::string_view bytes) {
  std::string text;
  for (const char byte : bytes) append_utf8(text, static_cast<unsigned char>(byte));
  return text;
}

std::optional<std::string> to_latin1(std::string_view text) {
  std::string bytes;
  while (!text.empty()) {
    const std::size_t length = utf8_length(text);
    const auto first = static_cast<unsigned char>(text[0]);
    if (length == 0 || first > 0xC3) return std::nullopt;
    bytes += length == 1 ? text[0] : static_cast<char>(first << 6 | (text[1] & 0x3F));
    text.remove_prefix(length);
  }
  return bytes;
}

std::string printable(std::string_view text) {
  if (std::ranges::all_of(text, is_plain)) return std::string(text);
  std::string result;
  while (!text.empty()) {
    const auto lead = static_cast<unsigned char>(text[0]);
    const std::size_t length = utf8_length(text);
    const bool control =
        lead < 0x20 || lead == 0x7F || (lead == 0xC2 && length == 2 && static_cast<unsigned char>(text[1]) < 0xA0);
    if (length == 0 || control) {
      result += formatted("\\x{:02X}", lead);
      text.remove_prefix(1);
    } else {
      result += text.substr(0, length);
      text.remove_prefix(length);
    }
  }
  return result;
}

std::string quote(std::string_view text) {
  std::size_t kept = 0;
  while (kept < std::min(text.size(), longest_quotation)) {
    kept += std::max<std::size_t>(1, utf8_length(text.substr(kept)));
  }
  return formatted("\"{}{}\"", printable(text.substr(0, kept)), kept < text.size() ? "..." : "");
}

std::string counted(std::size_t count, std::string_view noun) {
  return formatted("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string listed(Names names, std::string_view conjunction) {
  std::string text;
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (i > 0) text += i + 1 == names.size() ? formatted(" {} ", conjunction) : ", ";
    text += names[i];
  }
  return text;
}

std::string listed(std::span<const std::string> names, std::string_view conjunction) {
  return listed(views_of(names), conjunction);
}

std::string joined(std::span<const std::string> parts, std::string_view separator) {
  std::string text;
  for (std::size_t i = 0; i < parts.size(); ++i) text.append(i == 0 ? "" : separator).append(parts[i]);
  return text;
}

std::optional<std::string_view> near_name(std::string_view wrong, Names valid) {
  const std::string typed = lower(trim(wrong).substr(0, longest_quotation));
  for (const auto& [tried, meant] : other_words) {
    if (typed == tried && find_name(meant, valid)) return meant;
  }
  std::optional<std::string_view> nearest;
  std::size_t least = std::min<std::size_t>((typed.size() + 2) / 4, 3) + 1;  // One slip in four letters is near.
  for (const std::string_view name : valid) {
    const std::string candidate = lower(name);
    // A name that merely lacks its ending, such as "delay" for "delay_ms", is as near as one typo.
    const bool begun = typed.size() >= 3 && candidate.starts_with(typed);
    const std::size_t distance = begun ? 1 : edit_distance(typed, candidate);
    if (distance < least) {
      least = distance;
      nearest = name;
    }
  }
  return nearest;
}

std::string suggest(std::string_view wrong, Names valid) {
  if (valid.empty()) return "there are none";
  const bool few = valid.size() <= most_names_listed;
  const std::string choices =
      few ? listed(valid) : formatted("one of {}, such as {}", valid.size(), listed(valid.first(8)));
  const auto nearest = near_name(wrong, valid);
  if (!nearest) return "use " + choices;
  return formatted("did you mean {}?{}", quote(*nearest), few && valid.size() > 1 ? " Use " + choices : "");
}

std::string suggest(std::string_view wrong, std::span<const std::string> valid) {
  return suggest(wrong, views_of(valid));
}

std::optional<std::size_t> find_name(std::string_view name, Names names) {
  const auto found = std::ranges::find_if(names, [&](std::string_view each) { return same_name(each, name); });
  if (found == names.end()) return std::nullopt;
  return static_cast<std::size_t>(found - names.begin());
}

std::size_t pick_name(std::string_view name, Names names, std::string_view what) {
  if (const auto index = find_name(name, names)) return *index;
  fail("unknown {} {}; {}", what, quote(name), suggest(name, names));
}

}  // namespace crevisim
