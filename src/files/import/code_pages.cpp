#include "files/import/code_pages.hpp"

#include <algorithm>
#include <vector>

#include "base/core/error.hpp"
#include "base/core/text.hpp"
#include "files/import/code_tables.hpp"

namespace crevisim::importer {
namespace {

constexpr char16_t no_character = 0xFFFD;

unsigned byte_at(std::string_view bytes, std::size_t at) {
  return at < bytes.size() ? static_cast<unsigned char>(bytes[at]) : 0;
}
bool is_ascii_letter(unsigned byte) { return (byte | 0x20) >= 'a' && (byte | 0x20) <= 'z'; }

/// Code page 949 adds the syllables that KS X 1001 lacks, in the order of Unicode.
const std::vector<char16_t>& further_syllables() {
  static const std::vector<char16_t> syllables = [] {
    std::vector<bool> listed(0x10000);
    for (const std::u16string_view row : ks_x_1001) {
      for (const char16_t letter : row) listed[letter] = true;
    }
    std::vector<char16_t> all;
    for (char16_t syllable = 0xAC00; syllable <= 0xD7A3; ++syllable) {
      if (!listed[syllable]) all.push_back(syllable);
    }
    return all;
  }();
  return syllables;
}

char16_t korean_character(unsigned first, unsigned second) {
  if (first < 0x81 || first > 0xFD || second == 0xFF) return no_character;
  if (first >= 0xA1 && second >= 0xA1) {
    const std::u16string_view row = ks_x_1001[first - 0xA1];
    return second - 0xA1 < row.size() ? row[second - 0xA1] : no_character;
  }
  if (!is_ascii_letter(second) && second < 0x81) return no_character;
  const std::size_t place = second >= 0x81 ? second - 0x81 + 52 : (second >= 'a' ? second - 'a' + 26 : second - 'A');
  const std::size_t index = place + (first < 0xA1 ? (first - 0x81) * 178 : 32 * 178 + (first - 0xA1) * 84);
  return index < further_syllables().size() ? further_syllables()[index] : no_character;
}

bool is_utf8(std::string_view bytes) {
  for (std::size_t size = 0; !bytes.empty(); bytes.remove_prefix(size)) {
    size = utf8_length(bytes);
    if (size == 0) return false;
  }
  return true;
}

/// "°C" and "Größe" are valid Korean too, but only as rare syllables and Chinese characters.
bool looks_korean(std::string_view bytes) {
  std::ptrdiff_t common_ones = 0;
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    const unsigned first = byte_at(bytes, at);
    if (first < 0x80) continue;
    const unsigned second = byte_at(bytes, ++at);
    if (korean_character(first, second) == no_character) return false;
    common_ones += first >= 0xA1 && first <= 0xC8 && second >= 0xA1 ? 1 : -1;
  }
  return common_ones > 0;
}

/// By the umlauts and the degree sign.
bool looks_like_dos(std::string_view bytes) {
  constexpr std::string_view of_windows = "\xE4\xF6\xFC\xC4\xD6\xDC\xDF\xB0";
  constexpr std::string_view of_dos = "\x84\x94\x81\x8E\x99\x9A";
  std::ptrdiff_t lead = 0;
  for (std::size_t at = 1; at < bytes.size(); ++at) {
    if (byte_at(bytes, at) < 0x80) continue;
    const bool in_a_word = is_ascii_letter(byte_at(bytes, at - 1)) && is_ascii_letter(byte_at(bytes, at + 1));
    if ((in_a_word && of_dos.find(bytes[at]) != std::string_view::npos) || bytes[at] == '\x81' ||
        bytes.substr(at, 2) ==
            "\xF8"
            "C")
      ++lead;
    if (of_windows.find(bytes[at]) != std::string_view::npos) --lead;
  }
  return lead > 0;
}

}  // namespace

std::optional<CodePage> likely_code_page(std::string_view bytes) {
  if (is_utf8(bytes)) return std::nullopt;
  if (looks_korean(bytes)) return CodePage::cp949;
  return looks_like_dos(bytes) ? CodePage::cp850 : CodePage::windows_1252;
}

std::string decoded(std::string_view bytes, CodePage page) {
  std::string text;
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    const unsigned first = byte_at(bytes, at);
    auto letter = static_cast<char16_t>(first);
    if (first >= 0x80 && page == CodePage::cp949) letter = korean_character(first, byte_at(bytes, ++at));
    if (first >= 0x80 && page != CodePage::cp949)
      letter = (page == CodePage::cp850 ? dos_850 : windows_1252)[first - 0x80];
    if (letter == no_character) {
      fail("line {} is neither UTF-8 nor {}; save the list as \"CSV UTF-8\" or as .xlsx",
           1 + std::ranges::count(bytes.substr(0, at), '\n'), name_of(page, code_page_names));
    }
    append_utf8(text, letter);
  }
  return text;
}

}  // namespace crevisim::importer
