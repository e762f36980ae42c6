#pragma once

#include <optional>

#include "base/core/enum_set.hpp"
#include "base/core/time.hpp"
#include "buses/ethercat/layout.hpp"

namespace crevisim::ethercat {

/// Maps a stretch of the logical address space, given in bits, onto the controller's memory.
struct Fmmu {
  std::uint64_t first_bit = 0;
  std::uint64_t end_bit = 0;
  std::size_t physical_bit = 0;
  bool reads = false;
  bool writes = false;
};

/// The slave controller: registers, process memory behind sync managers, the EEPROM interface and the process-data
/// watchdog. A master reaches it through datagrams, and the firmware from the other side.
class Controller {
 public:
  static constexpr std::size_t fmmu_count = 8;
  /// In the order of their numbers.
  enum class Port : std::uint8_t { towards_master, onwards };
  /// What the master has done since the firmware last looked.
  enum class Event : std::uint8_t { state_requested, sync_manager_changed, outputs_written };

  void power_on(Bytes sii);
  [[nodiscard]] ByteView sii() const { return sii_; }

  // The master's side. An access that is refused returns false and changes nothing.
  [[nodiscard]] bool has_address(std::uint16_t station) const;
  [[nodiscard]] std::optional<Fmmu> fmmu(std::size_t index) const;
  bool read(std::size_t address, ByteSpan data);
  bool write(std::size_t address, ByteView data, Time now);
  /// Without a read's checks and effects; 0 past the memory.
  [[nodiscard]] std::uint8_t peek(std::size_t address) const { return address < memory_.size() ? memory_[address] : 0; }
  void count_bad_frame();
  /// The events that the master has unmasked, for the interrupt field of each datagram.
  [[nodiscard]] std::uint16_t interrupts() const;
  void set_cable(Port port, bool up);
  /// If not, frames turn back here.
  [[nodiscard]] bool passes_frames_on() const;

  // The firmware's side
  EnumSet<Event> take_events() { return std::exchange(events_, {}); }
  [[nodiscard]] std::uint16_t al_control() const;
  void set_al_status(std::uint16_t status, std::uint16_t code);
  [[nodiscard]] SyncManager sync_manager(Channel channel) const;
  /// A locked sync manager is empty, and refuses the master.
  void lock(Channel channel, bool locked);
  [[nodiscard]] bool is_full(Channel mailbox) const;
  /// Frees the mailbox. The bytes last until the next write.
  ByteView take_request();
  void put_reply(ByteView reply);
  /// Whether the master has asked for the last reply again. That is acknowledged.
  bool take_repeat_request();
  /// The last whole buffer.
  [[nodiscard]] ByteView outputs() const { return outputs_; }
  /// Does nothing while the master is part way through the buffer.
  void put_inputs(ByteView inputs);

  [[nodiscard]] Time watchdog_deadline() const { return watchdog_deadline_; }
  [[nodiscard]] Duration watchdog_time() const;
  /// Whether it runs out just now.
  bool expire_watchdog(Time now);

 private:
  enum class Access : std::uint8_t { read, write };

  [[nodiscard]] std::uint16_t word(std::size_t address) const;
  void set_word(std::size_t address, std::uint16_t value);
  [[nodiscard]] bool admits(Access access, std::size_t address, std::size_t size) const;
  void follow_buffers(std::size_t address, std::size_t size, Time now);
  void hand_over(Channel channel, Time now);
  void write_register(std::size_t address, std::uint8_t value);
  void write_sync_manager(std::size_t address, std::uint8_t value);
  void empty(Channel channel);
  void run_eeprom_command(std::uint16_t control);
  bool load_configuration();
  void show_cables();
  /// Raises `event` if that is a change.
  void show_status(std::size_t address, std::uint16_t status, std::uint8_t event);
  void fill_buffer(Channel channel, ByteView content);

  Bytes memory_;
  Bytes sii_;
  Bytes outputs_;
  std::array<bool, all_channels.size()> open_{};  ///< The first byte has been accessed, and the last not yet.
  EnumSet<Event> events_;
  Time watchdog_deadline_ = never;
  std::array<bool, 2> cables_{true, false};  ///< By port.
};

}  // namespace crevisim::ethercat
