#pragma once

#include "devices/adapter/eeprom.hpp"

namespace crevisim::adapter {

/// A controller's %MW area, whose start outlasts a power cut. It is only as long as it has been written.
class PlcMemory {
 public:
  PlcMemory(Eeprom& eeprom, std::size_t retained_words) : eeprom_(&eeprom), retained_words_(retained_words) {}

  void read(std::size_t first, WordSpan words) const;
  /// False if the retained part could not be stored; nothing has changed then.
  bool write(std::size_t first, WordView words);

  /// For the program, whose writes are not stored at once. The second returns whether anything changed.
  void read_bytes(std::size_t first, ByteSpan bytes) const;
  bool write_bytes(std::size_t first, ByteView bytes);
  [[nodiscard]] Words retained() const { return retained_part(words_); }

  /// Takes up what the EEPROM has retained.
  void recall();
  void keep_only_retained() { words_.resize(std::min(words_.size(), retained_words_)); }
  /// Leaves the EEPROM alone.
  void clear() { words_.clear(); }

 private:
  [[nodiscard]] Words retained_part(Words words) const;

  Eeprom* eeprom_;
  std::size_t retained_words_;
  Words words_;
};

}  // namespace crevisim::adapter
