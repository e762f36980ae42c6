#include "buses/ethercat/states.hpp"

#include "base/core/format.hpp"

namespace crevisim::ethercat {
namespace {

std::string described(const SyncManager& manager) {
  if (!manager.enabled) return "off";
  return formatted("{} at 0x{:04X} with control 0x{:02X}", counted(manager.length, "byte"), manager.start,
                   manager.control);
}

bool overlap(const SyncManager& one, const SyncManager& other) {
  return one.enabled && other.enabled && one.length > 0 && one.start < other.footprint_end() &&
         other.start < one.footprint_end();
}

bool has_usable_length(const SyncManager& actual, const SyncManager& wanted) {
  return wanted.is_mailbox() ? actual.length >= smallest_mailbox && actual.length <= largest_mailbox
                             : actual.length == wanted.length;
}

/// It may lie wherever there is room.
bool is_usable(Channel channel, const Controller& controller, const SyncManager& wanted) {
  const SyncManager actual = controller.sync_manager(channel);
  if (!wanted.enabled) return !actual.enabled || actual.length == 0;
  if (!actual.enabled || !has_usable_length(actual, wanted) || (actual.control & 0x0F) != (wanted.control & 0x0F))
    return false;
  const auto earlier = std::span(all_channels).first(static_cast<std::size_t>(channel));
  return actual.start >= first_process_address &&
         actual.footprint_end() <= first_process_address + process_memory_size &&
         std::ranges::none_of(earlier, [&](Channel other) { return overlap(controller.sync_manager(other), actual); });
}

}  // namespace

std::string to_string(State state) {
  switch (state) {
    case State::init: return "Init";
    case State::pre_op: return "Pre-Op";
    case State::boot: return "Boot";
    case State::safe_op: return "Safe-Op";
    case State::op: return "Op";
  }
  return formatted("state {}", static_cast<int>(state));
}

std::optional<Objection> object_to_step(State from, State to) {
  const State highest = std::min(from, State::safe_op);
  switch (to) {
    case State::init:
    case State::pre_op: return std::nullopt;
    case State::boot:
      if (from == State::init) return Objection{StatusCode::no_bootstrap, highest, "it has no firmware update"};
      return Objection{StatusCode::invalid_transition, highest, "Boot is reached only from Init"};
    case State::safe_op:
    case State::op:
      if (from >= (to == State::op ? State::safe_op : State::pre_op)) return std::nullopt;
      return Objection{StatusCode::invalid_transition, highest, "the way up goes one state at a time"};
  }
  return Objection{StatusCode::unknown_state, highest, "there is no such state"};
}

std::optional<Objection> object_to_setup(State state, const Controller& controller, const Layout& layout) {
  constexpr std::array codes{StatusCode::invalid_mailbox, StatusCode::invalid_mailbox,
                             StatusCode::invalid_output_manager, StatusCode::invalid_input_manager};
  for (const Channel channel : all_channels) {
    const SyncManager wanted = layout.sync_manager(channel);
    const State without_it = wanted.is_mailbox() ? State::init : State::pre_op;
    if (state <= without_it || is_usable(channel, controller, wanted)) continue;
    const std::string leeway =
        wanted.is_mailbox() ? formatted(", or {} to {} bytes wherever there is room", smallest_mailbox, largest_mailbox)
                            : "";
    return Objection{codes[static_cast<int>(channel)], without_it,
                     formatted("sync manager {} is {}, and should be {}{}", static_cast<int>(channel),
                               described(controller.sync_manager(channel)), described(wanted), leeway)};
  }
  return std::nullopt;
}

}  // namespace crevisim::ethercat
