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

void Sources::set(SignalId signal, const Source& source, Time now) {
  if (const auto old = drives_.extract(signal)) agenda_.erase({old.mapped().next_event, signal});
  if (const auto* const text = std::get_if<std::string>(&source)) return bank_->set_text(signal, *text, now);
  if (const auto* const level = std::get_if<Level>(&source)) {
    apply(signal, *level, true, now);
    return;
  }
  const auto& generator = std::get<Generator>(source);
  const bool is_summed = generator.range.unit == Unit::hertz || generator.range.unit == Unit::number;
  Drive& drive = drives_[signal] = {
      .generator = generator, .started = now - generator.head_start, .integrated = generator.smooth() && is_summed};
  run(signal, drive, now);
  agenda_.emplace(std::pair(drive.next_event, signal), &drive);
  if (generator.smooth()) next_refresh_ = now;
}

void Sources::apply(SignalId signal, Level level, bool jumps, Time now) {
  const auto troubled = troubled_.find(signal);
  if (troubled == troubled_.end()) return set_beneath_troubles(signal, level, jumps, now);
  troubled->second.interference.set_truth(level, jumps, now);
  show(signal, troubled->second, now);
}

// A fault on a field holds against what is set in its bytes, and the other way round.
void Sources::set_beneath_troubles(SignalId signal, Level level, bool jumps, Time now) {
  const auto may_overlap = [](const Troubled& each) { return each.shown && each.interference.signal().shares_bits; };
  for (auto& [other, each] : troubled_) {
    if (may_overlap(each)) bank_->set(other, each.interference.truth(), now);
  }
  bank_->set(signal, level, now);
  for (auto& [other, each] : troubled_) {
    if (may_overlap(each) && bank_->level(other) != each.interference.truth())
      each.interference.set_truth(bank_->level(other), jumps, now);
  }
  for (auto& [other, each] : troubled_) {
    if (!may_overlap(each)) continue;
    each.shown.reset();
    show(other, each, now);
  }
}

void Sources::show(SignalId signal, Troubled& troubled, Time now) {
  if (!troubled.interference.signal().writable) return;
  const Level level = troubled.interference.level(now);
  if (std::exchange(troubled.shown, level) != level) bank_->set(signal, level, now);
  troubled.next_step = troubled.interference.next_step(now);
  next_event_ = std::min(next_event_, troubled.next_step);
}

void Sources::run(SignalId signal, Drive& drive, Time now) {
  const Duration elapsed = now - drive.started;
  apply(signal, drive.generator.at(elapsed, random_.fork(signal)), !drive.generator.smooth(), now);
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
    // A counter's rate is applied in steps, but it reads as moving, even while the step stands at 0 Hz.
    if (!drive.generator.smooth() || drive.generator.range.unit == Unit::number) continue;
    if (!drive.integrated) apply(signal, drive.generator.at(now - drive.started, random_), false, now);
    next_refresh_ = std::chrono::floor<std::chrono::milliseconds>(now) + 1ms;
  }
}

void Sources::advance(Time now) {
  if (now < next_event_) return;
  while (!agenda_.empty() && agenda_.begin()->first.first <= now) {
    auto entry = agenda_.extract(agenda_.begin());
    auto& [time, signal] = entry.key();
    Drive& drive = *entry.mapped();
    run(signal, drive, now);
    time = drive.next_event;
    if (drive.generator.finished(now - drive.started)) {
      drives_.erase(signal);
    } else {
      agenda_.insert(agenda_.end(), std::move(entry));
    }
  }
  next_event_ = agenda_.empty() ? never : agenda_.begin()->first.first;
  for (auto& [signal, troubled] : troubled_) {
    if (troubled.next_step <= now) show(signal, troubled, now);
    next_event_ = std::min(next_event_, troubled.next_step);
  }
}

Level Sources::truth(SignalId signal) const {
  const auto troubled = troubled_.find(signal);
  return troubled != troubled_.end() ? troubled->second.interference.truth() : bank_->level(signal);
}

bool Sources::is_stuck(SignalId signal) const {
  const auto troubled = troubled_.find(signal);
  return troubled != troubled_.end() && troubled->second.interference.stuck();
}

Reading Sources::read(SignalId signal, Time now) const {
  if (const auto troubled = troubled_.find(signal); troubled != troubled_.end()) {
    const Interference& interference = troubled->second.interference;
    if (!interference.signal().writable) return stuck_reading(interference.signal(), interference.level(now));
  }
  Reading reading = bank_->read(signal, now);
  for (const auto& [other, each] : troubled_) {
    const SignalInfo& stuck = each.interference.signal();
    if (!stuck.writable && stuck.shares_bits)
      reading = with_stuck_bits(reading, bank_->signal_info(signal), stuck, each.interference.level(now));
  }
  // The count sums the rate in steps, but the rate itself moves smoothly.
  if (reading.quantity && reading.quantity->unit == Unit::hertz) {
    if (const auto moving = course(signal, now)) reading.quantity = moving->at(now);
  }
  return reading;
}

std::optional<Course> Sources::course(SignalId signal, Time now) const {
  const auto drive = drives_.find(signal);
  if (drive == drives_.end() || is_stuck(signal)) return std::nullopt;
  const Generator& own = drive->second.generator;
  if (!own.smooth() || own.range.unit == Unit::number) return std::nullopt;
  const auto troubled = troubled_.find(signal);
  const double offset = troubled == troubled_.end() ? 0 : troubled->second.interference.offset(own.range.unit, now);
  return Course{{.shape = own.shape,
                 .range = {own.range.low + offset, own.range.high + offset, own.range.unit},
                 .period = own.period,
                 .repeats = own.repeats,
                 .floor = own.floor + offset,
                 .ceiling = own.ceiling + offset},
                drive->second.started};
}

Crossing Sources::next_crossing(SignalId signal, const SideOf& side_of, bool by_quantity, Time now) const {
  if (drives_.empty() && !bank_->drifting()) return {};
  const SignalInfo info = bank_->signal_info(signal);
  const auto moving = is_stuck(signal) ? std::nullopt : course(info.follows.value_or(signal), now);
  if (info.type == SignalType::counter && !by_quantity && (!moving || moving->generator.range.unit != Unit::raw))
    return crossing_of_count([&](Time time) { return bank_->read(signal, time); }, now, side_of);
  if (!moving) return {};
  return crossing_of(*moving, now, [&](Level level) { return side_of(bank_->reading_at(signal, level)); });
}

const Generator* Sources::generator(SignalId signal) const {
  const auto drive = drives_.find(signal);
  return drive == drives_.end() || drive->second.generator.json.empty() ? nullptr : &drive->second.generator;
}

void Sources::set_troubles(const std::map<SignalId, Trouble>& troubles, Time now) {
  std::erase_if(troubled_, [&](const auto& entry) {
    if (troubles.contains(entry.first)) return false;
    if (entry.second.shown) bank_->set(entry.first, entry.second.interference.truth(), now);
    return true;
  });
  for (const auto& [signal, trouble] : troubles) {
    auto entry = troubled_.find(signal);
    if (entry == troubled_.end()) {
      const SignalInfo info = bank_->signal_info(signal);
      const Level truth = info.writable ? bank_->level(signal) : Level();
      entry = troubled_.emplace(signal, Troubled{{info, truth, random_.fork("faults").fork(signal)}}).first;
    }
    entry->second.interference.set_trouble(trouble, now);
    show(signal, entry->second, now);
  }
}

void Sources::start_afresh(SignalBank& bank) {
  bank_ = &bank;
  agenda_.clear();
  drives_.clear();
  troubled_.clear();
  next_event_ = next_refresh_ = sampled_ = never;
}

}  // namespace crevisim::stimulus
