#include "rig/machine/all_signals.hpp"

#include <algorithm>

#include "base/core/error.hpp"

namespace crevisim::machine {
namespace {

// Modules have the even numbers, and parts the odd ones.
Origin of_module(std::size_t slot) { return {from_a_module, static_cast<Piece>(2 * slot)}; }
Origin of_part(std::size_t index) { return {from_a_part, static_cast<Piece>(2 * index + 1)}; }

}  // namespace

AllSignals::AllSignals(SignalBank& device, std::shared_ptr<const Meanings> meanings)
    : device_(&device), meanings_(std::move(meanings)), first_own_(static_cast<SignalId>(device.signal_count())) {}

std::size_t AllSignals::add_part(std::shared_ptr<PartSpec> spec) {
  if (find_part(spec->name)) fail(R"(two parts are called {}; give each its own "name")", quote(spec->name));
  const std::size_t index = parts_.size();
  parts_by_name_[lower(trim(spec->name))] = index;
  parts_.push_back({std::move(spec)});
  agenda_.add(index, never);
  for (std::size_t own = 0; own < part(index).signals.size(); ++own) number_signal({index, own});
  return index;
}

SignalId AllSignals::add_signal(std::size_t part, OwnSignal signal) {
  std::shared_ptr<PartSpec>& spec = parts_[part].spec;
  if (spec.use_count() > 1) spec = std::make_shared<PartSpec>(*spec);
  spec->signals.push_back(std::move(signal));
  return number_signal({part, spec->signals.size() - 1});
}

void AllSignals::add_variables(std::shared_ptr<plc::Runtime> program, bool is_logic) {
  const auto first = static_cast<SignalId>(first_own_ + owns_.size());
  for (std::size_t index = 0; index < program->signal_count(); ++index) owns_.push_back({0, index, program.get()});
  programs_.push_back({std::move(program), first, is_logic});
}

SignalId AllSignals::number_signal(const Own& own) {
  const std::string name = part(own.part).name + '.' + signal_of(own).name;
  if (const auto other = find_signal(name))
    fail("this part's signal {} would have the name of {}", quote(name), signal_info(*other).name);
  owns_.push_back(own);
  return by_name_[lower(name)] = static_cast<SignalId>(first_own_ + owns_.size() - 1);
}

std::optional<std::size_t> AllSignals::find_part(std::string_view name) const {
  const auto found = parts_by_name_.find(lower(trim(name)));
  return found == parts_by_name_.end() ? std::nullopt : std::optional(found->second);
}

std::size_t AllSignals::part_named(std::string_view name) const {
  if (const auto index = find_part(name)) return *index;
  std::vector<std::string_view> names;
  for (const Member& each : parts_) names.emplace_back(each.spec->name);
  fail(Error::Kind::not_found, "unknown part {}; {}", quote(name),
       names.empty() ? R"(this device has no "parts")" : suggest(name, names));
}

const AllSignals::Own* AllSignals::own_of(SignalId signal) const {
  const Own* const own =
      signal >= first_own_ && signal - first_own_ < owns_.size() ? &owns_[signal - first_own_] : nullptr;
  return own != nullptr && own->program == nullptr ? own : nullptr;
}

AllSignals::Route AllSignals::route(SignalId signal) const {
  if (signal < first_own_) return {device_, signal};
  if (signal - first_own_ >= owns_.size()) return {device_, static_cast<SignalId>(signal - owns_.size())};
  const Own& own = owns_[signal - first_own_];
  return {own.program != nullptr ? own.program : device_, static_cast<SignalId>(own.index)};
}

Origin AllSignals::origin_of(SignalId signal) const {
  if (const Own* const own = own_of(signal)) return of_part(own->part);
  const auto [bank, there] = route(signal);
  if (bank != device_) return {from_variables};
  const std::size_t slot = bank->module_of(there);
  return slot != 0 ? of_module(slot) : Origin{from_the_device};
}

Origin AllSignals::sources_of(SignalId signal) const {
  if (own_of(signal) != nullptr) return {from_the_start, origin_of(signal).piece};
  // A variable may lie in one of the device's images.
  if (is_variable(signal)) return {from_the_device | from_variables | from_scans | from_a_module};
  return {from_the_device, origin_of(signal).piece};
}

void AllSignals::has_changed(std::size_t part) {
  Member& member = parts_[part];
  agenda_.move(part, member.deadline, member.part->next_deadline());
  const bool moves = member.part->moves();
  if (std::exchange(member.moves, moves) != moves) moving_parts_ += moves ? 1 : -1;
  changes_.add(of_part(part));
}

void AllSignals::trace_change(Footprint& footprint) const {
  footprint.add(changes_, owns_);
  footprint.add_first_of(changes_.pieces());
  footprint.add_first_of(parts_, 4);
  footprint.add_first_of(owns_, 16);
  for (const Member& each : parts_) {
    if (each.part) footprint.add(*each.part);
  }
}

void AllSignals::start(Time now) {
  for (std::size_t index = 0; index < parts_.size(); ++index) {
    parts_[index].part = part(index).make(part(index));
    parts_[index].part->advance(now);
    has_changed(index);
  }
  for (const Variables& each : programs_) {
    if (each.is_logic) each.program->restart({}, now);
    if (each.is_logic) each.program->set_running(true, now);
  }
  changes_.add({from_anywhere});
}

void AllSignals::advance(Time now) {
  while (agenda_.next() <= now) {
    const std::size_t index = agenda_.first();
    parts_[index].part->advance(now);
    has_changed(index);
    if (parts_[index].deadline <= now) break;  // The wires get their turn first.
  }
}

void AllSignals::set_faults(std::size_t part, const PartFaults& faults, Time now) {
  parts_[part].part->set_faults(faults, now);
  has_changed(part);
}

const stimulus::Course* AllSignals::course(SignalId signal) const {
  const Own* const own = own_of(signal);
  return own != nullptr ? parts_[own->part].part->course(own->index) : nullptr;
}

SignalInfo AllSignals::signal_info(SignalId signal) const {
  const Own* const own = own_of(signal);
  if (own == nullptr) {
    const auto [bank, there] = route(signal);
    SignalInfo info = bank->signal_info(there);
    if (meanings_ && meanings_->contains(signal)) info.meaning = meanings_->at(signal);
    return info;
  }
  const OwnSignal& described = signal_of(*own);
  SignalInfo info{.name = part(own->part).name + '.' + described.name, .writable = described.writable};
  info.part = part(own->part).name;
  if (described.form == OwnSignal::Form::digital) return info;
  const LevelRange limits{described.low, described.high, Unit::number};
  info.type = SignalType::number;
  info.unit = Unit::number;
  info.raw = limits;
  info.range = info.extent = limits;
  info.meaning = {.unit = described.unit,
                  .scale = UserScale{limits.low, limits.high, limits, described.form == OwnSignal::Form::bounded}};
  return info;
}

std::optional<SignalId> AllSignals::find_signal(std::string_view name) const {
  if (const auto own = by_name_.find(lower(trim(name))); own != by_name_.end()) return own->second;
  for (const Variables& each : programs_) {
    if (const auto variable = each.program->find_signal(name)) return each.first + *variable;
  }
  const auto signal = device_->find_signal(name);
  return signal >= first_own_ ? static_cast<SignalId>(*signal + owns_.size()) : signal;
}

Reading AllSignals::read(SignalId signal, Time now) const {
  const Own* const own = own_of(signal);
  if (own != nullptr) return reading_at(signal, {parts_[own->part].part->value(own->index, now)});
  const auto [bank, there] = route(signal);
  return bank->read(there, now);
}

Reading AllSignals::reading_at(SignalId signal, Level level) const {
  const Own* const own = own_of(signal);
  if (const auto [bank, there] = route(signal); own == nullptr) return bank->reading_at(there, level);
  if (signal_of(*own).form == OwnSignal::Form::digital) return {level.value != 0 ? 1 : 0};
  return reading_of_number(level.value);
}

std::vector<ChannelPlace> AllSignals::places_of(SignalId signal) const {
  const auto [bank, there] = route(signal);
  return own_of(signal) != nullptr ? std::vector<ChannelPlace>() : bank->places_of(there);
}

Level AllSignals::level(SignalId signal) const {
  const Own* const own = own_of(signal);
  const auto [bank, there] = route(signal);
  return own == nullptr ? bank->level(there) : Level{parts_[own->part].part->held(own->index), Unit::number};
}

void AllSignals::set_text(SignalId signal, std::string_view text, Time now) {
  const auto [bank, there] = route(signal);
  bank->set_text(there, text, now);
}

void AllSignals::set(SignalId signal, Level level, Time now) {
  const Own* const own = own_of(signal);
  if (signal >= first_own_ || !is_sampling_) changes_.add(origin_of(signal));
  if (const auto [bank, there] = route(signal); own == nullptr) return bank->set(there, level, now);
  Part& moved = *parts_[own->part].part;
  moved.set(own->index, level.value, now);
  if (std::string complaint = moved.take_complaint(); !complaint.empty()) complaint_ = std::move(complaint);
  has_changed(own->part);
}

}  // namespace crevisim::machine
