#include "devices/adapter/plc_memory.hpp"

namespace crevisim::adapter {

void PlcMemory::read(std::size_t first, WordSpan words) const {
  for (std::size_t i = 0; i < words.size(); ++i) words[i] = first + i < words_.size() ? words_[first + i] : 0;
}

bool PlcMemory::write(std::size_t first, WordView words) {
  const auto overlay = [&](Words& target) {
    target.resize(std::max(target.size(), first + words.size()));
    std::ranges::copy(words, WordSpan(target).subspan(first).begin());
  };
  if (first < retained_words_ && eeprom_->outlives_the_process()) {
    Words kept = words_;
    overlay(kept);
    if (!eeprom_->write(Eeprom::retained_memory, retained_part(std::move(kept)))) return false;
  }
  overlay(words_);
  return true;
}

Words PlcMemory::retained_part(Words words) const {
  while (words.size() > retained_words_ || (!words.empty() && words.back() == 0)) words.pop_back();
  return words;
}

// A word's low byte comes first, as it does on every processor that a program runs on.
void PlcMemory::read_bytes(std::size_t first, ByteSpan bytes) const {
  const std::size_t held = std::min(bytes.size(), 2 * words_.size() - std::min(first, 2 * words_.size()));
  if (held > 0) copy_bytes(image_of(words_).subspan(first, held), bytes.data());
  std::ranges::fill(bytes.subspan(held), 0);
}

bool PlcMemory::write_bytes(std::size_t first, ByteView bytes) {
  words_.resize(std::max(words_.size(), words_for_bytes(first + bytes.size())));
  std::uint8_t* const target = reinterpret_cast<std::uint8_t*>(words_.data()) + first;
  if (same_bytes(bytes, target)) return false;
  copy_bytes(bytes, target);
  return true;
}

void PlcMemory::recall() {
  const WordView retained = eeprom_->read(Eeprom::retained_memory);
  words_.assign(retained.begin(), retained.end());
}

}  // namespace crevisim::adapter
