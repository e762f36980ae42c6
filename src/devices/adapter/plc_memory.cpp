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
    while (kept.size() > retained_words_ || (!kept.empty() && kept.back() == 0)) kept.pop_back();
    if (!eeprom_->write(Eeprom::retained_memory, kept)) return false;
  }
  overlay(words_);
  return true;
}

void PlcMemory::recall() {
  const WordView retained = eeprom_->read(Eeprom::retained_memory);
  words_.assign(retained.begin(), retained.end());
}

}  // namespace crevisim::adapter
