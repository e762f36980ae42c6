#pragma once

#include <string>
#include <vector>

#include "buses/station/station.hpp"

namespace crevisim::ethercat {

using rack::Direction;

/// The sync managers, in their order.
enum class Channel : std::uint8_t { requests, replies, outputs, inputs };
inline constexpr std::array all_channels{Channel::requests, Channel::replies, Channel::outputs, Channel::inputs};

struct SyncManager {
  std::uint16_t start = 0;
  std::uint16_t length = 0;
  std::uint8_t control = 0;
  bool enabled = false;

  [[nodiscard]] bool is_mailbox() const { return (control & 0x03) == 0x02; }
  [[nodiscard]] bool master_writes() const { return (control & 0x0C) == 0x04; }
  [[nodiscard]] bool feeds_watchdog() const { return (control & 0x40) != 0; }
  /// A controller keeps three copies of a buffer.
  [[nodiscard]] std::size_t footprint_end() const { return start + std::size_t{length} * (is_mailbox() ? 1 : 3); }
};

// From the vendor's ESI files of the GN-9386 and the GL-9086
inline constexpr std::uint16_t smallest_mailbox = 64;
inline constexpr std::uint16_t usual_mailbox = 256;
inline constexpr std::uint16_t largest_mailbox = 508;

inline constexpr std::uint16_t first_process_address = 0x1000;
inline constexpr std::size_t process_memory_size = 28 * 1024;

/// A slot's objects stand this far apart.
inline constexpr std::uint16_t module_index_distance = 0x10;

/// One PDO. It maps each byte of one object, which is a stretch of an image.
struct Pdo {
  std::uint16_t index = 0;
  std::uint16_t object = 0;
  std::string name;
  std::string object_name;
  std::size_t offset = 0;
  std::size_t size = 0;
};

/// Its offset is left at 0.
Pdo module_pdo(const rack::ModuleSpec& module, std::size_t slot, Direction direction);
/// The letters that start its model, above its id: 0x475412DF for a GT-12DF.
std::uint32_t ident_of(const rack::ModuleSpec& module);

/// What a rack is to a master, from one start to the next. The SII, the dictionary and the ESI file all follow it.
struct Layout {
  explicit Layout(const station::Station& station);

  [[nodiscard]] const std::vector<Pdo>& pdos(Direction direction) const {
    return direction == Direction::in ? inputs : outputs;
  }
  [[nodiscard]] std::size_t bytes(Direction direction) const;
  /// How a master is to set it up.
  [[nodiscard]] SyncManager sync_manager(Channel channel) const;

  std::string model;
  std::string name;
  std::uint32_t vendor = 0;
  std::uint32_t product = 0;
  std::uint32_t revision = 0;
  std::uint32_t serial_number = 0;
  bool modular = true;
  bool asks_for_watchdog = true;
  std::vector<Pdo> inputs;
  std::vector<Pdo> outputs;
};

}  // namespace crevisim::ethercat
