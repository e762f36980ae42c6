#include "host/bridge/notebook.hpp"

#include "wire/modbus/client.hpp"
#include "wire/modbus/request.hpp"

namespace crevisim::bridge {

Words Notebook::list(std::uint16_t address, std::size_t words) {
  const Entry& entry = entries_[address];
  if (live_ && entry.asked < words && !question_)
    question_ = modbus::read_request(modbus::Function::read_holding_registers, {address, low_word(words)});
  const WordView known = WordView(entry.words).first(std::min(words, entry.words.size()));
  return {known.begin(), known.end()};
}

std::optional<Words> Notebook::read(std::uint16_t address, std::size_t words) {
  Words known = list(address, words);
  return known.size() == words ? std::optional(std::move(known)) : std::nullopt;
}

std::optional<std::uint16_t> Notebook::word(std::uint16_t address) {
  const auto words = read(address, 1);
  return words ? std::optional(words->front()) : std::nullopt;
}

std::optional<std::string> Notebook::text(std::uint16_t address) {
  constexpr std::size_t longest_text = 70;
  const std::size_t length = std::min<std::size_t>(word(address).value_or(0), longest_text);
  const auto words = length > 0 ? read(address, 1 + words_for_bytes(length)) : std::nullopt;
  if (!words) return std::nullopt;
  std::string text;
  for (std::size_t i = 0; i < length; ++i) {
    const std::uint8_t letter = i % 2 == 0 ? high_byte((*words)[1 + i / 2]) : low_byte((*words)[1 + i / 2]);
    if (letter == 0) break;  // The manuals' own examples overstate their length.
    text += letter < ' ' || letter > '~' ? '?' : static_cast<char>(letter);
  }
  return text;
}

void Notebook::note(ByteView request, ByteView reply) {
  modbus::Request asked;
  if (parse_request(request, asked) || asked.read.first < 0x1000) return;
  if (asked.function != modbus::Function::read_holding_registers &&
      asked.function != modbus::Function::read_input_registers)
    return;
  Entry& entry = entries_[asked.read.first];
  entry.asked = std::max<std::size_t>(entry.asked, asked.read.count);
  const auto words = modbus::values_in(request, reply);
  if (words && words->size() > entry.words.size()) entry.words = *words;
}

}  // namespace crevisim::bridge
