#pragma once

#include "devices/adapter/firmware.hpp"

/// The items from 0x1000 up. One address is one item, however many words it has.
namespace crevisim::adapter {

/// The words of one item.
class Item {
 public:
  void push(std::uint64_t word) {
    if (size_ < words_.size()) words_[size_++] = low_word(word);
  }
  void push_words(WordView words);
  void push_bytes(ByteView bytes);
  /// Its length, then two characters to a word, the first in the high byte.
  void push_text(std::string_view text);
  WordSpan grow(std::size_t count);

  /// Strings and lists may be read with any quantity.
  void make_open_ended() { open_ended_ = true; }
  [[nodiscard]] bool open_ended() const { return open_ended_; }
  [[nodiscard]] WordView words() const { return WordView(words_).first(size_); }
  void set_bits(std::uint16_t bits) { words_[0] |= bits; }

 private:
  std::array<std::uint16_t, modbus::max_registers_read> words_{};
  std::size_t size_ = 0;
  bool open_ended_ = false;
};

/// The item at `address` as a client on `transport` sees it. `spec` is set to its description.
modbus::Refused look_up(const Firmware& firmware, std::uint16_t address, Transport transport, Time now, Item& item,
                        const RegisterSpec*& spec);

modbus::Refused read_special(const Firmware& firmware, std::uint16_t address, Transport transport, Time now,
                             WordSpan values);
modbus::Refused write_special(Firmware& firmware, std::uint16_t address, Transport transport, Time now,
                              WordView values);

/// The refusal for a change that could not be stored.
modbus::Refused unless_stored(bool stored);

}  // namespace crevisim::adapter
