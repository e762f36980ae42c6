#include "devices/plc/source.hpp"

#include <algorithm>

#include "base/core/format.hpp"
#include "base/core/text.hpp"

namespace crevisim::plc {
namespace {

constexpr std::size_t most_context = 100;

std::size_t letters_in(std::string_view text) {
  return static_cast<std::size_t>(std::ranges::count_if(text, [](char byte) { return (byte & 0xC0) != 0x80; }));
}

std::string_view line_before(std::string_view text, std::size_t offset) {
  text = text.substr(0, offset);
  return text.substr(text.find_last_of("\r\n") + 1);
}

std::string without_tabs(std::string_view text) {
  std::string spaced(text);
  std::ranges::replace(spaced, '\t', ' ');
  return printable(spaced);
}

}  // namespace

std::string place_of(std::span<const Source> sources, Position position) {
  const std::string_view text = sources[position.file].text;
  std::size_t line = 1;
  for (std::size_t at = 0; at < position.offset; ++at)
    line += text[at] == '\n' || (text[at] == '\r' && !text.substr(at).starts_with("\r\n")) ? 1 : 0;
  return formatted("{}:{}:{}", printable(sources[position.file].name), line,
                   1 + letters_in(line_before(text, position.offset)));
}

std::string excerpt_at(std::span<const Source> sources, Position position) {
  const std::string_view text = sources[position.file].text;
  const std::string_view before = line_before(text, position.offset);
  const std::string head = without_tabs(before.substr(before.size() - std::min(before.size(), most_context)));
  const std::string_view after = text.substr(position.offset, most_context);
  return formatted("    {}{}\n    {}^", head, without_tabs(after.substr(0, after.find_first_of("\r\n"))),
                   std::string(letters_in(head), ' '));
}

}  // namespace crevisim::plc
