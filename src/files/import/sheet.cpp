#include "files/import/sheet.hpp"

#include "base/core/error.hpp"
#include "base/core/text.hpp"

namespace crevisim::importer {

void Budget::add(Row& row, std::size_t column, std::string_view text, bool is_number) {
  bytes_ += text.size();
  if (bytes_ > most_text) fail("it has more than the limit of {} MiB of text", most_text >> 20);
  std::string line;
  for (text = trim(text); !text.empty();) {
    const auto lead = static_cast<unsigned char>(text[0]);
    const std::size_t size = utf8_length(text);
    const std::string_view letter = text.substr(0, std::max<std::size_t>(size, 1));
    text.remove_prefix(letter.size());
    if (letter == "\u200B" || letter == "\uFEFF") continue;  // Text from web pages carries them unseen.
    const bool is_space = lead <= ' ' || lead == 0x7F || letter == "\u3000" || letter == "\u202F" ||
                          (lead == 0xC2 && size == 2 && static_cast<unsigned char>(letter[1]) <= 0xA0);
    if (!is_space) line += size == 0 ? "\uFFFD" : letter;
    if (is_space && !line.empty() && line.back() != ' ') line += ' ';
  }
  if (line.ends_with(' ')) line.pop_back();
  if (line.empty()) return;
  if (++cells_ > most_cells) fail("it has more than the limit of {} cells", most_cells);
  row.cells.push_back({static_cast<std::uint32_t>(column), is_number, std::move(line)});
}

std::string column_letters(std::size_t column) {
  std::string letters;
  for (++column; column > 0; column = (column - 1) / 26)
    letters.insert(0, 1, static_cast<char>('A' + (column - 1) % 26));
  return letters;
}

}  // namespace crevisim::importer
