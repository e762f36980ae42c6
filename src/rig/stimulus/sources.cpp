#include "rig/stimulus/sources.hpp"

#include <cmath>

namespace crevisim::stimulus {
namespace {

constexpr Duration integration_step = 10ms;

/// How an output reads that is stuck at `level`.
Reading stuck_reading(const SignalInfo& output, Level level) {
  if (!output.range) return {std::llround(level.value)};
  if (level.unit == Unit::raw)
    return {std::llround(level.value), output.range->at(output.raw.fraction_of(level.value))};
  return {raw_for(output, level), level};
}

}  // namespace

void Sources::set(SignalId signal, const Source& source, Time now) {
  drives_.erase(signal);
  if (const auto* const level = std::get_if<Level>(&source)) {
    apply(signal, *level, now);
    return;
  }
  const auto& generator = std::get<Generator>(source);
  Drive& drive = drives_[signal] = {
      .generator = generator, .started = now, .integrated = generator.smooth() && generator.range.unit == Unit::hertz};
  run(signal, drive, now);
  if (generator.smooth()) next_refresh_ = now;
}

void Sources::apply(SignalId signal, Level level, Time now) {
  if (const auto stuck = stuck_.find(signal); stuck != stuck_.end()) {
    stuck->second.behind = level;
  } else {
    bank_->set(signal, level, now);
  }
}

void Sources::run(SignalId signal, Drive& drive, Time now) {
  const Duration elapsed = now - drive.started;
  apply(signal, drive.generator.at(elapsed, random_.fork(signal)), now);
  const auto event = drive.generator.next_event(elapsed);
  drive.next_event = event ? drive.started + *event : never;
  if (drive.integrated)
    drive.next_event = std::min(drive.next_event, now - elapsed % integration_step + integration_step);
  next_event_ = std::min(next_event_, drive.next_event);
}

void Sources::sample_smooth(Time now) {
  sampled_ = now;
  next_refresh_ = never;
  for (auto& [signal, drive] : drives_) {
    if (!drive.generator.smooth() || drive.integrated) continue;
    apply(signal, drive.generator.at(now - drive.started, random_), now);
    next_refresh_ = std::chrono::floor<std::chrono::milliseconds>(now) + 1ms;
  }
}

void Sources::advance(Time now) {
  if (now < next_event_) return;
  next_event_ = never;
  for (auto entry = drives_.begin(); entry != drives_.end();) {
    auto& [signal, drive] = *entry;
    const bool due = drive.next_event <= now;
    if (due) run(signal, drive, now);
    if (due && drive.generator.finished(now - drive.started)) {
      entry = drives_.erase(entry);
    } else {
      next_event_ = std::min(next_event_, drive.next_event);
      ++entry;
    }
  }
}

Reading Sources::read(SignalId signal, Time now) const {
  const auto stuck = stuck_.find(signal);
  if (stuck != stuck_.end()) return stuck->second.behind ? bank_->read(signal, now) : stuck->second.reading;
  Reading reading = bank_->read(signal, now);
  // The count sums the rate in steps, but the rate itself moves smoothly.
  if (const auto drive = drives_.find(signal); drive != drives_.end() && drive->second.integrated)
    reading.quantity = drive->second.generator.at(now - drive->second.started, random_);
  return reading;
}

Crossing Sources::next_crossing(SignalId signal, const SideOf& side_of, bool by_quantity, Time now) const {
  if (drives_.empty() && !bank_->drifting()) return {};
  const SignalInfo info = bank_->signal_info(signal);
  const SignalId source = info.follows.value_or(signal);
  const auto found = is_stuck(signal) || is_stuck(source) ? drives_.end() : drives_.find(source);
  if (found != drives_.end() && found->second.generator.smooth() && (by_quantity || !found->second.integrated)) {
    return crossing_of(found->second.generator, found->second.started, now,
                       [&](Level level) { return side_of(bank_->reading_at(signal, level)); });
  }
  if (info.type != SignalType::counter || by_quantity) return {};
  return crossing_of_count([&](Time time) { return bank_->read(signal, time); }, now, side_of);
}

const Generator* Sources::generator(SignalId signal) const {
  const auto drive = drives_.find(signal);
  return drive == drives_.end() || drive->second.generator.shape == Shape::approach ? nullptr
                                                                                    : &drive->second.generator;
}

void Sources::stick(const std::map<SignalId, Level>& stuck, Time now) {
  std::erase_if(stuck_, [&](const auto& entry) {
    if (stuck.contains(entry.first)) return false;
    if (entry.second.behind) bank_->set(entry.first, *entry.second.behind, now);
    return true;
  });
  for (const auto& [signal, level] : stuck) {
    const auto [entry, is_new] = stuck_.try_emplace(signal);
    if (!is_new && entry->second.level == level) continue;
    entry->second.level = level;
    if (const SignalInfo info = bank_->signal_info(signal); !info.writable) {
      entry->second.reading = stuck_reading(info, level);
    } else {
      if (is_new) entry->second.behind = bank_->level(signal);
      bank_->set(signal, level, now);
    }
  }
}

void Sources::forget() { *this = Sources(*bank_, random_); }

}  // namespace crevisim::stimulus
