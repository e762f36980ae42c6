#include "devices/iolink/port.hpp"

namespace crevisim::iolink {
namespace {

constexpr auto filter_times = std::to_array<Duration>({0s, 100us, 1ms, 5ms, 10ms, 20ms});
constexpr auto hold_times = std::to_array<Duration>({0s, 1ms, 15ms, 100ms});
constexpr Duration wait_for_a_verified_device = 10s;

// An event's qualifier (GD-ILM16 manual, A-1-2)
constexpr unsigned single_shot = 0x40;
constexpr unsigned appears = 0x80;
constexpr unsigned disappears = 0xC0;
constexpr unsigned of_the_application = 0x04;

std::uint8_t one_more(std::uint8_t count) { return low_byte(std::min(count + 1, 0xFF)); }

bool is_among(const HardwareFault& event, std::span<const HardwareFault> faults) {
  return std::ranges::any_of(faults, [&](const HardwareFault& each) { return each.id == event.id; });
}

}  // namespace

Port::Port(std::size_t number, const PortSpec& spec, Store& store, Diary& diary, const Clock& clock)
    : number_(number), spec_(&spec), store_(&store), diary_(&diary), clock_(&clock) {
  if (!spec.device) return;
  wired_.emplace(spec.device, spec.serial_number, spec.values);
  for (const Field& field : spec.device->inputs.fields) fields_.push_back(field.bits_for(0));
}

void Port::restart() {
  const auto kept = Backup::decode(store_->value(M::device_values, number_));
  if (wired_ && kept && kept->is_for(wired_->spec())) wired_->restore(kept->snapshot);
  output_area_ = {};
  held_inputs_.clear();
  counts_ = {};
  last_read_ = {};
}

const HardwareFault* Port::fault(FaultKind kind) const {
  const auto found = std::ranges::find(faults_.rbegin(), faults_.rend(), kind, &HardwareFault::kind);
  return found == faults_.rend() ? nullptr : &*found;
}

const LinkDevice* Port::plugged() const {
  if (fault(FaultKind::device_unplugged) != nullptr || (!spare_ && !wired_)) return nullptr;
  return spare_ ? &*spare_ : &*wired_;
}

void Port::set_power(bool on, Time now) {
  if (std::exchange(powered_, on) == on) return;
  missed_at_ = on ? now + wait_for_a_verified_device : never;
  settle(now);
  const std::optional<Backup> stored = backup();
  if (connected() != nullptr && setting(M::verification) == 0 && stored && !stored->is_for(connected()->spec()))
    diary_->add_error(number_, ErrorCode::foreign_storage, now);
}

void Port::set_faults(std::vector<HardwareFault> faults, Time now) {
  const auto swap_in_force = [&] {
    return fault(FaultKind::device_swapped) != nullptr ? fault(FaultKind::device_swapped)->id : 0;
  };
  const std::uint64_t swap_before = swap_in_force();
  const std::vector<HardwareFault> before = std::exchange(faults_, std::move(faults));
  if (link_ != Link::none && (swap_in_force() != swap_before || plugged() == nullptr)) disconnect(true, now);
  if (swap_in_force() != swap_before) {
    spare_.reset();
    if (const HardwareFault* const swap = fault(FaultKind::device_swapped))
      spare_.emplace(std::dynamic_pointer_cast<const DeviceSpec>(swap->replacement), swap->serial_number);
  }
  if (link_ != Link::none) report_events(before, now);
  settle(now);
}

void Port::settle(Time now) {
  input_.set_times(filter_times[setting(M::input_filter)], hold_times[setting(M::input_hold)]);
  input_.advance(now);
  watch_overload();
  const bool wanted = powered_ && mode() == Mode::iolink;
  const bool possible = wanted && plugged() != nullptr && !overloaded_;
  if (link_ != Link::none && !possible) disconnect(wanted, now);
  if (link_ == Link::none && possible) connect(now);
  if (link_ != Link::none) judge_device(now);
  if (mode() != Mode::iolink) {
    held_inputs_.clear();
    diary_->withdraw(number_, ErrorCode::communication_stopped);
  }
}

/// A short circuit shows only while the port drives it.
void Port::watch_overload() {
  const bool drives = powered_ && (mode() == Mode::iolink || (driven_ && is_output(mode())));
  const bool overloaded = drives && fault(FaultKind::overcurrent) != nullptr;
  if (!std::exchange(overloaded_, overloaded) && overloaded) counts_.overcurrents = one_more(counts_.overcurrents);
}

void Port::connect(Time now) {
  link_ = Link::preoperate;
  missed_at_ = never;
  diary_->withdraw(number_, ErrorCode::communication_stopped);
  report_events({}, now);
}

void Port::disconnect(bool unexpectedly, Time now) {
  held_inputs_ = (setting(M::error_handling) & 1) != 0 ? inputs() : Bytes();
  link_ = Link::none;
  verdict_.reset();
  backup_due_ = never;
  busy_until_ = now;
  for (const auto& transfer : transfers_) transfer->result.error = ErrorCode::communication_stopped;
  if (std::exchange(storage_, std::nullopt) && unexpectedly)
    diary_->add_error(number_, ErrorCode::storage_interrupted, now);
  if (!unexpectedly) return;
  counts_.communication_errors = one_more(counts_.communication_errors);
  diary_->add_error(number_, ErrorCode::communication_stopped, now);
}

void Port::judge_device(Time now) {
  const ErrorCode verdict = verify(device(), number_, *store_);
  if (std::exchange(verdict_, verdict) == verdict) return;
  link_ = Link::preoperate;
  if (verdict != ErrorCode::none) {
    held_inputs_.clear();
    return diary_->add_error(number_, verdict, now);
  }
  start_automatic_storage(now);
  // A device gets its parameters back before it is believed.
  if (!storage_ || storage_->command != StorageCommand::restore) link_ = Link::operate;
}

void Port::report_events(std::span<const HardwareFault> before, Time now) {
  using Type = HardwareFault::EventType;
  const auto report = [&](const HardwareFault& event, unsigned mode) {
    diary_->add_event(number_, low_byte(mode | (static_cast<unsigned>(event.event_type) + 1) << 4 | of_the_application),
                      event.code, now);
  };
  for (const HardwareFault& each : before) {
    if (each.kind == FaultKind::device_event && each.event_type != Type::notification && !is_among(each, faults_))
      report(each, disappears);
  }
  // The device's status: 2 is out of specification, and 4 failure.
  int status = 0;
  for (const HardwareFault& each : faults_) {
    if (each.kind != FaultKind::device_event) continue;
    status = std::max(status, 2 * static_cast<int>(each.event_type));
    if (!is_among(each, before)) report(each, each.event_type == Type::notification ? single_shot : appears);
  }
  device().set_status(low_byte(status));
}

std::uint8_t Port::communication_mode() const {
  constexpr int of_revision_1_0 = 4;
  if (connected() == nullptr) return 0;
  return low_byte((operates() ? 3 : 2) + (connected()->spec().revision == 0x10 ? of_revision_1_0 : 0));
}

Duration Port::cycle() const {
  if (connected() == nullptr) return 0s;
  const Duration least = connected()->spec().cycle;
  const std::int64_t code = setting(M::synchronization);
  if (code == 0) return least;
  if (code > 6) return std::max<Duration>(least, (code - 3) * 100us);
  // In step with the other ports, on every so many ticks of their timer.
  const Duration tick = 400us * (1 << (code - 2));
  return (least + tick - 1ns) / tick * tick;
}

Time Port::next_deadline() const {
  Time next = std::min({input_.deadline(), missed_at_, backup_due_, storage_ ? storage_->due : never});
  for (const auto& transfer : transfers_) next = std::min(next, transfer->due);
  return next;
}

void Port::advance(Time now) {
  input_.advance(now);
  if (missed_at_ <= now) {
    missed_at_ = never;
    if (mode() == Mode::iolink && setting(M::verification) != 0)
      diary_->add_error(number_, ErrorCode::not_connected, now);
  }
  for (const auto& transfer : transfers_) {
    if (transfer->due <= now && !transfer->cancelled) finish(*transfer, now);
  }
  std::erase_if(transfers_, [&](const auto& transfer) { return transfer->due <= now; });
  if (storage_ && storage_->due <= now) finish_storage(now);
  if (backup_due_ <= now) {
    backup_due_ = never;
    begin(StorageCommand::backup, now);
  }
}

}  // namespace crevisim::iolink
