#include "devices/adapter/internal_bus.hpp"

namespace crevisim::adapter {

InternalBus::InternalBus(const RackSpec& spec) : spec_(&spec) {
  set_faults({});
  found_ = on_rail_;
}

void InternalBus::set_faults(std::span<const HardwareFault> faults) {
  const auto modules = spec_->terminals.modules();
  on_rail_.assign(modules.begin(), modules.end());
  forced_status_.reset();
  for (const HardwareFault& fault : faults) {
    if (fault.kind == FaultKind::bus_error) forced_status_ = fault.status;
    if (fault.kind == FaultKind::module_removed || fault.kind == FaultKind::module_swapped) {
      on_rail_[fault.slot - 1] = std::dynamic_pointer_cast<const rack::ModuleSpec>(fault.replacement);
    }
  }
}

void InternalBus::restart() {
  stopped_ = false;
  std::vector<rack::ModulePtr> seen = found_;
  for (std::size_t slot = 0; slot < seen.size(); ++slot) {
    if (on_rail_[slot]) seen[slot] = on_rail_[slot];
  }
  if (!misfit(*spec_->adapter, seen)) found_ = std::move(seen);
}

void InternalBus::inspect(bool hot_swap) {
  failed_slots_ = 0;
  for (std::size_t slot = 0; slot < found_.size(); ++slot) {
    if (in_place(slot)) continue;
    if (hot_swap) failed_slots_ |= std::uint64_t{1} << slot;
    stopped_ = stopped_ || !hot_swap;
  }
}

bool InternalBus::has_wrong_module() const {
  for (std::size_t slot = 0; slot < found_.size(); ++slot) {
    if ((failed_slots_ >> slot & 1) != 0 && on_rail_[slot]) return true;
  }
  return false;
}

BusState InternalBus::state() const {
  if (forced_status_) return spec_->adapter->bus_statuses.at(*forced_status_);
  if (stopped_) return BusState::lost;
  if (failed_slots_ != 0) return BusState::degraded;
  return found_.empty() ? BusState::empty : BusState::running;
}

std::uint8_t InternalBus::status() const {
  if (forced_status_) return *forced_status_;
  for (const BusState wanted : {state(), BusState::running}) {
    for (const auto& [code, meaning] : spec_->adapter->bus_statuses) {
      if (meaning == wanted) return code;
    }
  }
  return 0;
}

bool InternalBus::exchanging() const { return state() == BusState::running || state() == BusState::degraded; }

}  // namespace crevisim::adapter
