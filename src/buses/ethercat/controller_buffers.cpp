// The controller's sync managers, which guard the mailboxes and the process data.
#include "buses/ethercat/controller.hpp"
#include "buses/ethercat/registers.hpp"

namespace crevisim::ethercat {
namespace {

/// From the last byte that is written to the first that is read.
constexpr std::uint8_t buffer_written = 0x01;
constexpr std::uint8_t mailbox_full = 0x08;
constexpr std::uint8_t switched_on = 0x01;
constexpr std::uint8_t locked_by_firmware = 0x01;
/// The request in the activate byte, and its acknowledgement in the firmware's.
constexpr std::uint8_t repeat_bit = 0x02;

bool guards(const SyncManager& manager, std::size_t address, std::size_t size) {
  return manager.enabled && manager.length > 0 && manager.start >= first_process_address &&
         address < std::size_t{manager.start} + manager.length && address + size > manager.start;
}

}  // namespace

SyncManager Controller::sync_manager(Channel channel) const {
  return {word(reg::of(channel)), word(reg::of(channel, 2)), memory_[reg::of(channel, 4)],
          (memory_[reg::of(channel, reg::activate)] & switched_on) != 0};
}

void Controller::write_sync_manager(std::size_t address, std::uint8_t value) {
  const auto channel = static_cast<Channel>((address - reg::sync_managers) / reg::sync_manager_size);
  const std::size_t offset = address - reg::of(channel);
  const bool was_enabled = sync_manager(channel).enabled;
  // Its place and mode are fixed for as long as it is switched on.
  if (offset == reg::activate || (offset < reg::status && !was_enabled)) memory_[address] = value;
  if (sync_manager(channel).enabled == was_enabled) return;
  empty(channel);
  events_.add(Event::sync_manager_changed);
}

void Controller::empty(Channel channel) {
  memory_[reg::of(channel, reg::status)] = 0;
  open_[static_cast<int>(channel)] = false;
}

void Controller::lock(Channel channel, bool locked) {
  put_bit(ByteSpan(memory_).subspan(reg::of(channel, reg::firmware_control)), 0, locked);
  if (locked) empty(channel);
}

bool Controller::is_full(Channel mailbox) const { return (memory_[reg::of(mailbox, reg::status)] & mailbox_full) != 0; }

bool Controller::admits(Access access, std::size_t address, std::size_t size) const {
  if (size == 0 || address + size > memory_.size()) return false;
  return std::ranges::all_of(all_channels, [&](Channel channel) {
    const SyncManager manager = sync_manager(channel);
    if (!guards(manager, address, size)) return true;
    const bool locked = (memory_[reg::of(channel, reg::firmware_control)] & locked_by_firmware) != 0;
    const bool in_order = address <= manager.start || open_[static_cast<int>(channel)];
    const bool writes = access == Access::write;
    return !locked && in_order && writes == manager.master_writes() &&
           (!manager.is_mailbox() || is_full(channel) != writes);
  });
}

void Controller::follow_buffers(std::size_t address, std::size_t size, Time now) {
  if (address < first_process_address) return;
  for (const Channel channel : all_channels) {
    const SyncManager manager = sync_manager(channel);
    if (!guards(manager, address, size)) continue;
    const bool reaches_last_byte = address + size >= std::size_t{manager.start} + manager.length;
    open_[static_cast<int>(channel)] = !reaches_last_byte;
    memory_[reg::of(channel, reg::status)] &= low_byte(~unsigned{buffer_written});
    if (reaches_last_byte) hand_over(channel, now);
  }
}

void Controller::hand_over(Channel channel, Time now) {
  const SyncManager manager = sync_manager(channel);
  if (manager.is_mailbox())
    memory_[reg::of(channel, reg::status)] = manager.master_writes() ? mailbox_full | buffer_written : 0;
  if (!manager.master_writes()) return;
  if (manager.feeds_watchdog()) {
    memory_[reg::watchdog_status] = 1;
    watchdog_deadline_ = watchdog_time() == 0s ? never : now + watchdog_time();
  }
  if (channel != Channel::outputs) return;
  const ByteView buffer = ByteView(memory_).subspan(manager.start, manager.length);
  outputs_.assign(buffer.begin(), buffer.end());
  events_.add(Event::outputs_written);
}

// The firmware has checked where these sync managers lie before it uses them.

ByteView Controller::take_request() {
  empty(Channel::requests);
  const SyncManager manager = sync_manager(Channel::requests);
  return ByteView(memory_).subspan(manager.start, manager.length);
}

void Controller::fill_buffer(Channel channel, ByteView content) {
  const SyncManager manager = sync_manager(channel);
  const ByteSpan buffer = ByteSpan(memory_).subspan(manager.start, manager.length);
  std::fill(std::ranges::copy(content.first(std::min(content.size(), buffer.size())), buffer.begin()).out, buffer.end(),
            0);
}

void Controller::put_reply(ByteView reply) {
  empty(Channel::replies);
  fill_buffer(Channel::replies, reply);
  memory_[reg::of(Channel::replies, reg::status)] = mailbox_full | buffer_written;
}

void Controller::put_inputs(ByteView inputs) {
  if (!open_[static_cast<int>(Channel::inputs)]) fill_buffer(Channel::inputs, inputs);
}

bool Controller::take_repeat_request() {
  std::uint8_t& acknowledged = memory_[reg::of(Channel::replies, reg::firmware_control)];
  const unsigned toggled = (memory_[reg::of(Channel::replies, reg::activate)] ^ acknowledged) & repeat_bit;
  acknowledged = low_byte(acknowledged ^ toggled);
  return toggled != 0;
}

}  // namespace crevisim::ethercat
