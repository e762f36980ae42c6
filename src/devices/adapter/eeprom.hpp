#pragma once

#include <map>
#include <string>

#include "devices/adapter/rack_spec.hpp"

namespace crevisim::adapter {

/// All that an adapter keeps without power. Each change is stored before it counts: a call that returns
/// false could not store it, and has changed nothing.
class Eeprom {
 public:
  using Items = std::map<std::string, Words, std::less<>>;

  /// Beside the settings and the slot parameters.
  static constexpr std::string_view retained_memory = "retained_memory";
  static constexpr std::string_view retained_variables = "retained_variables";
  static constexpr std::string_view clock_offset = "clock_offset";

  Eeprom(const RackSpec& spec, const Identity& identity);

  void attach(Surroundings& surroundings) { surroundings_ = &surroundings; }
  /// Throws an Error if `memory` holds what this adapter could not have stored.
  void recall(const Memory& memory);

  /// Empty if the adapter has no such item.
  [[nodiscard]] WordView read(std::string_view name) const;
  [[nodiscard]] std::uint16_t word(std::string_view name, std::uint16_t otherwise) const;
  [[nodiscard]] Bytes parameters(std::size_t slot) const;
  [[nodiscard]] std::uint16_t checksum() const;
  [[nodiscard]] bool damaged() const { return damaged_; }
  [[nodiscard]] bool outlives_the_process() const { return surroundings_->keeps_memory(); }

  bool write(std::string_view name, WordView words) {
    return write(Items{{std::string(name), {words.begin(), words.end()}}});
  }
  /// All of them, or none.
  bool write(Items changes);
  bool write_parameters(std::size_t slot, ByteView parameters);
  /// Back to the factory's values. `names` are as in RestartForm::restores, or of what is retained.
  bool restore(std::span<const std::string> names);
  /// Tells it which modules are fitted. If they have changed, all slot parameters return to their defaults.
  void fit(std::span<const rack::ModulePtr> modules);
  /// Back to the rack file's values.
  void forget();
  /// Shows as a checksum fault until the next write.
  void mark_damaged() { damaged_ = true; }

 private:
  [[nodiscard]] Items file_items() const;
  [[nodiscard]] std::vector<std::string> models() const;
  bool commit(Items items);
  [[nodiscard]] bool store(const Items& items) const;

  const RackSpec* spec_;
  const Identity* identity_;
  Surroundings* surroundings_ = nullptr;
  std::vector<rack::ModulePtr> modules_;
  Items items_;
  bool damaged_ = false;
};

/// From the two words of the ip, netmask or gateway setting.
inline IpAddress unpack_address(WordView words) {
  IpAddress address;
  unpack_words(words, ByteSpan(address.octets).first(4));
  return address;
}

/// Why `setting` cannot be `words`, if it cannot. They have the setting's size.
std::optional<std::string> objection(const Setting& setting, WordView words);

}  // namespace crevisim::adapter
