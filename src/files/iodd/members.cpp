#include "files/iodd/members.hpp"

namespace crevisim::iodd {

std::string NameGiver::give(std::string_view text) {
  constexpr std::size_t longest_stem = 56;
  std::string stem = plain_name(text).substr(0, longest_stem);
  if (stem.empty()) stem = "value";
  std::string name = stem;
  for (std::size_t& number = last_numbers_.try_emplace(stem, 1).first->second; !taken_.insert(name).second;)
    name = formatted("{}_{}", stem, ++number);
  return name;
}

std::string plain_name(std::string_view text) {
  std::string name;
  for (const char letter : lower(text.substr(0, 200))) {
    const bool is_plain = (letter >= 'a' && letter <= 'z') || (letter >= '0' && letter <= '9');
    if (is_plain || (!name.empty() && name.back() != '_')) name += is_plain ? letter : '_';
  }
  return name.substr(0, name.find_last_not_of('_') + 1);
}

std::string one_line(std::string_view text, std::size_t most) {
  std::string line;
  while (!text.empty()) {
    const std::string_view letter = text.substr(0, std::max<std::size_t>(utf8_length(text), 1));
    text.remove_prefix(letter.size());
    if (line.size() + letter.size() > most) break;
    line += printable(letter) == letter ? letter : " ";
  }
  return std::string(trim(line));
}

}  // namespace crevisim::iodd
