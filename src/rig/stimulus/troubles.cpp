#include "rig/stimulus/troubles.hpp"

#include <cmath>

namespace crevisim::stimulus {
namespace {

/// How an output reads that is stuck at `level`.
Reading stuck_reading(const SignalInfo& output, Level level) {
  if (!output.range) return {std::llround(level.value)};
  if (level.unit == Unit::raw)
    return {std::llround(level.value), output.range->at(output.raw.fraction_of(level.value))};
  return {raw_for(output, level), level};
}

/// How a signal reads while an output with which it may share bits is stuck at `level`.
Reading with_stuck_bits(Reading reading, const SignalInfo& own, const SignalInfo& stuck, Level level) {
  if (!own.shares_bits || !own.address || !stuck.address || own.address->output != stuck.address->output)
    return reading;
  const auto first_bit = [](const ChannelAddress& at) {
    return 16 * std::int64_t{at.first_register} + at.bit_in_register;
  };
  const std::int64_t value = raw_for(stuck, level);
  const std::int64_t all = (std::int64_t{1} << own.address->bits) - 1;
  std::int64_t raw = reading.raw & all;
  for (std::int64_t bit = 0; bit < stuck.address->bits; ++bit) {
    const std::int64_t place = first_bit(*stuck.address) + bit - first_bit(*own.address);
    if (place >= 0 && place < own.address->bits)
      raw = (raw & ~(std::int64_t{1} << place)) | (value >> bit & 1) << place;
  }
  if (raw == (reading.raw & all)) return reading;
  return stuck_reading(own, {static_cast<double>(own.raw.low < 0 && raw > all / 2 ? raw - all - 1 : raw)});
}

}  // namespace

void Troubles::add(SignalId signal, const Disturbance& disturbance, Time now) {
  auto entry = troubled_.find(signal);
  if (entry == troubled_.end()) {
    const SignalInfo info = bank_->signal_info(signal);
    if (info.shares_bits) lift_sharing(now);
    const Level truth = info.writable ? bank_->level(signal) : Level();
    entry = troubled_.emplace(signal, Troubled{{info, truth, random_.fork("faults").fork(signal)}}).first;
    agenda_.add(signal, never);
    if (info.shares_bits) sharing_.insert(signal);
  }
  entry->second.interference.add(disturbance);
  changed_.insert(signal);
}

void Troubles::remove(SignalId signal, std::uint64_t id) {
  const auto entry = troubled_.find(signal);
  if (entry == troubled_.end()) return;
  entry->second.interference.remove(id);
  changed_.insert(signal);
}

void Troubles::show_changes(Time now) {
  const bool overlaps = std::ranges::any_of(changed_, [&](SignalId signal) { return may_overlap(signal); });
  if (overlaps) lift_sharing(now);
  for (const SignalId signal : std::exchange(changed_, {})) {
    Troubled& troubled = troubled_.at(signal);
    if (!troubled.interference.empty()) {
      if (!overlaps || !sharing_.contains(signal)) show(signal, troubled, now);
      continue;
    }
    if (troubled.shown) bank_->set(signal, troubled.interference.truth(), now);
    agenda_.remove(signal, troubled.next_step);
    sharing_.erase(signal);
    troubled_.erase(signal);
  }
  if (overlaps) show_sharing(now);
}

// A fault on a field holds against what is set in its bytes, and the other way round.
void Troubles::set(SignalId signal, Level level, bool jumps, Time now) {
  if (troubled_.empty()) return bank_->set(signal, level, now);
  if (const auto own = troubled_.find(signal); own != troubled_.end()) {
    own->second.interference.set_truth(level, jumps, now);
    if (!may_overlap(signal)) return show(signal, own->second, now);
  }
  lift_sharing(now);
  bank_->set(signal, level, now);
  for (const SignalId other : sharing_) {
    Interference& interference = troubled_.at(other).interference;
    if (other != signal && interference.signal().writable) interference.set_truth(bank_->level(other), jumps, now);
  }
  show_sharing(now);
}

void Troubles::lift_sharing(Time now) {
  for (const SignalId signal : sharing_) {
    Troubled& troubled = troubled_.at(signal);
    if (std::exchange(troubled.shown, std::nullopt)) bank_->set(signal, troubled.interference.truth(), now);
  }
}

void Troubles::show_sharing(Time now) {
  // Stuck bits come last, and so hold against noise.
  for (const bool stuck : {false, true}) {
    for (const SignalId signal : sharing_) {
      Troubled& troubled = troubled_.at(signal);
      if (troubled.interference.is_stuck() != stuck) continue;
      troubled.shown.reset();
      show(signal, troubled, now);
    }
  }
}

void Troubles::show(SignalId signal, Troubled& troubled, Time now) {
  if (!troubled.interference.signal().writable) return;
  const Level level = troubled.interference.level(now);
  if (std::exchange(troubled.shown, level) != level) bank_->set(signal, level, now);
  agenda_.move(signal, troubled.next_step, troubled.interference.next_step(now));
}

void Troubles::advance(Time now) {
  while (next_step() <= now) {
    const SignalId signal = agenda_.first();
    if (may_overlap(signal)) {
      show_sharing(now);
    } else {
      show(signal, troubled_.at(signal), now);
    }
  }
}

const Interference* Troubles::find(SignalId signal) const {
  const auto entry = troubled_.find(signal);
  return entry != troubled_.end() ? &entry->second.interference : nullptr;
}

Reading Troubles::read(SignalId signal, Time now) const {
  if (troubled_.empty()) return bank_->read(signal, now);
  if (const Interference* const own = find(signal); own != nullptr && !own->signal().writable)
    return stuck_reading(own->signal(), own->level(now));
  Reading reading = bank_->read(signal, now);
  for (const SignalId other : sharing_) {
    const Interference& stuck = troubled_.at(other).interference;
    if (!stuck.signal().writable)
      reading = with_stuck_bits(reading, bank_->signal_info(signal), stuck.signal(), stuck.level(now));
  }
  return reading;
}

Level Troubles::truth(SignalId signal) const {
  const Interference* const own = find(signal);
  return own != nullptr ? own->truth() : bank_->level(signal);
}

bool Troubles::is_stuck(SignalId signal) const {
  const Interference* const own = find(signal);
  return own != nullptr && own->is_stuck();
}

double Troubles::offset(SignalId signal, Unit unit, Time now) const {
  const Interference* const own = find(signal);
  return own != nullptr ? own->offset(unit, now) : 0;
}

}  // namespace crevisim::stimulus
