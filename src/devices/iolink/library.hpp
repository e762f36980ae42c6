#pragma once

#include <memory>

#include "devices/iolink/port.hpp"

namespace crevisim::iolink {

class MasterUnit;

/// The ISDU access library and the address monitor's list, with their backup (GD-ILM16 manual, 3-2-2). Addresses are
/// register numbers.
class Library {
 public:
  static constexpr std::size_t first_register = 603;
  static constexpr std::size_t first_monitored = 3872;
  static constexpr std::size_t monitored_count = 3997;
  static constexpr std::size_t most_monitored = 125;
  static constexpr std::size_t backup_trigger = 4124;
  static constexpr std::size_t last_register = 4126;

  /// As at power-on: empty, or as it was backed up.
  void restart(ByteView backup);
  [[nodiscard]] std::uint16_t read(std::size_t address) const { return words_[address - first_register]; }
  /// A read-only register ignores it.
  void write(std::size_t address, std::uint16_t value, MasterUnit& unit, Time now);

  [[nodiscard]] Time next_deadline() const { return transfer_ ? transfer_->due : never; }
  /// After the ports have advanced.
  void advance(MasterUnit& unit, Time now);

 private:
  std::uint16_t& word(std::size_t address) { return words_[address - first_register]; }
  WordSpan words(std::size_t address, std::size_t count) {
    return WordSpan(words_).subspan(address - first_register, count);
  }
  WordSpan data_of(std::size_t entry);
  void trigger(std::uint16_t command, MasterUnit& unit, Time now);
  void begin_next(MasterUnit& unit, Time now);
  void conclude(const Result& result);
  void back_up(std::uint16_t command, MasterUnit& unit, Time now);

  Words words_ = Words(last_register + 1 - first_register);
  std::vector<std::size_t> waiting_;  ///< Entries, the present one last.
  std::shared_ptr<Transfer> transfer_;
};

}  // namespace crevisim::iolink
