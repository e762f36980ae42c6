#include "rig/stimulus/sources.hpp"

namespace crevisim::stimulus {
namespace {

constexpr Duration integration_step = 10ms;

}  // namespace

void Sources::set(SignalId signal, const Source& source, Time now) {
  if (const auto old = drives_.extract(signal)) agenda_.remove({signal, &old.mapped()}, old.mapped().next_event);
  if (const auto* const text = std::get_if<std::string>(&source)) return bank_->set_text(signal, *text, now);
  if (const auto* const level = std::get_if<Level>(&source)) return troubles_.set(signal, *level, true, now);
  const auto& generator = std::get<Generator>(source);
  const bool is_summed = generator.range.unit == Unit::hertz || generator.range.unit == Unit::number;
  Drive& drive = drives_[signal] = {
      .started = now - generator.head_start, .integrated = generator.smooth() && is_summed, .generator = generator};
  drive.next_event = run(signal, drive, now);
  agenda_.add({signal, &drive}, drive.next_event);
  if (generator.smooth()) next_refresh_ = now;
}

Time Sources::run(SignalId signal, const Drive& drive, Time now) {
  const Duration elapsed = now - drive.started;
  troubles_.set(signal, drive.generator.at(elapsed, random_.fork(signal)), !drive.generator.smooth(), now);
  const auto event = drive.generator.next_event(elapsed);
  const Time next = event ? drive.started + *event : never;
  return drive.integrated ? std::min(next, now - elapsed % integration_step + integration_step) : next;
}

void Sources::sample_smooth(Time now) {
  sampled_ = now;
  next_refresh_ = never;
  for (auto& [signal, drive] : drives_) {
    // A counter's rate is applied in steps, but it reads as moving, even while the step stands at 0 Hz.
    if (!drive.generator.smooth() || drive.generator.range.unit == Unit::number) continue;
    if (!drive.integrated) troubles_.set(signal, drive.generator.at(now - drive.started, random_), false, now);
    next_refresh_ = std::chrono::floor<std::chrono::milliseconds>(now) + 1ms;
  }
}

void Sources::advance(Time now) {
  while (agenda_.next() <= now) {
    const auto [signal, drive] = agenda_.first();
    agenda_.move({signal, drive}, drive->next_event, run(signal, *drive, now));
    if (!drive->generator.finished(now - drive->started)) continue;
    agenda_.remove({signal, drive}, drive->next_event);
    drives_.erase(signal);
  }
  troubles_.advance(now);
}

Reading Sources::read(SignalId signal, Time now) const {
  Reading reading = troubles_.read(signal, now);
  // The count sums the rate in steps, but the rate itself moves smoothly.
  if (reading.quantity && reading.quantity->unit == Unit::hertz) {
    if (const auto moving = course(signal, now)) reading.quantity = moving->at(now);
  }
  return reading;
}

std::optional<Course> Sources::course(SignalId signal, Time now) const {
  const auto drive = drives_.find(signal);
  if (drive == drives_.end() || troubles_.is_stuck(signal)) return std::nullopt;
  const Generator& own = drive->second.generator;
  if (!own.smooth() || own.range.unit == Unit::number) return std::nullopt;
  const double offset = troubles_.offset(signal, own.range.unit, now);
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
  const auto moving = troubles_.is_stuck(signal) ? std::nullopt : course(info.follows.value_or(signal), now);
  if (info.type == SignalType::counter && !by_quantity && (!moving || moving->generator.range.unit != Unit::raw))
    return crossing_of_count([&](Time time) { return bank_->read(signal, time); }, now, side_of);
  if (!moving) return {};
  return crossing_of(*moving, now, [&](Level level) { return side_of(bank_->reading_at(signal, level)); });
}

const Generator* Sources::generator(SignalId signal) const {
  const auto drive = drives_.find(signal);
  return drive == drives_.end() || drive->second.generator.json.empty() ? nullptr : &drive->second.generator;
}

void Sources::start_afresh(SignalBank& bank) {
  bank_ = &bank;
  agenda_ = {};
  drives_.clear();
  troubles_ = Troubles(bank, random_);
  next_refresh_ = sampled_ = never;
}

}  // namespace crevisim::stimulus
