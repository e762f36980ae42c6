// A program's variables as signals.
#include <algorithm>
#include <cfloat>
#include <cmath>

#include "base/core/format.hpp"
#include "devices/plc/letters.hpp"
#include "devices/plc/natives.hpp"
#include "devices/plc/runtime.hpp"

namespace crevisim::plc {
namespace {

LevelRange range_of(const Visible& variable) {
  const Kind kind = variable.leaf.kind;
  // The larger ends leave room for a wire's arithmetic.
  if (is_real(kind))
    return kind == Kind::real ? LevelRange{-FLT_MAX, FLT_MAX, Unit::number} : LevelRange{-1e300, 1e300, Unit::number};
  if (variable.limits)
    return {static_cast<double>(variable.limits->first), static_cast<double>(variable.limits->second), Unit::number};
  const Width width = widths[static_cast<std::size_t>(kind)];
  return {static_cast<double>(wrap(width.sign, kind)), static_cast<double>(width.mask - width.sign), Unit::number};
}

}  // namespace

double Runtime::number_in(const Leaf& leaf) const {
  const Cell value = get(leaf);
  if (is_real(leaf.kind)) return as_people_write_it(real_in(value), leaf.kind);
  return is_long_unsigned(leaf.kind) ? static_cast<double>(static_cast<std::uint64_t>(value))
                                     : static_cast<double>(value);
}

void Runtime::put_number(const Leaf& leaf, double number, Time now) {
  if (is_real(leaf.kind)) return put(leaf, cell_of(number, leaf.kind), now);
  if (leaf.kind == Kind::boolean) return put(leaf, number != 0 ? 1 : 0, now);
  put(leaf, wrap(std::llround(std::clamp(number, -0x1p62, 0x1p62)), leaf.kind), now);
}

SignalInfo Runtime::signal_info(SignalId signal) const {
  const Visible& variable = program_->visibles[signal];
  const Leaf& leaf = variable.leaf;
  SignalInfo info{.name = prefix_ + variable.name,
                  .writable = leaf.location ? !host_->comes_from_a_module(*leaf.location) : !variable.is_constant,
                  .variable_type = name_of(leaf.kind, kind_names)};
  if (leaf.location) info.address = host_->address_of(*leaf.location, leaf.location->bit ? 1 : 8 * leaf.packed_size());
  if (leaf.kind == Kind::boolean) return info;
  if (is_text(leaf.kind)) {
    info.type = SignalType::text;
    const std::size_t letters = leaf.capacity / size_of(leaf.kind);
    info.raw = {0, static_cast<double>(letters)};
    return info;
  }
  info.type = SignalType::number;
  info.unit = Unit::number;
  info.notation = notation_for(leaf.kind, variable.labels);
  info.range = info.raw = range_of(variable);
  // A subrange's limits hold for what is set. The program itself can pass them.
  if (!is_real(leaf.kind)) info.extent = range_of({.leaf = leaf});
  info.meaning = {.unit = leaf.kind == Kind::time ? "ms" : "", .scale = UserScale{0, 1, {0, 1, Unit::number}, false}};
  return info;
}

std::optional<SignalId> Runtime::find_signal(std::string_view name) const {
  std::string key = lower(name);
  std::erase(key, ' ');
  if (!key.starts_with(prefix_)) return std::nullopt;
  for (std::size_t at = key.find("]["); at != std::string::npos; at = key.find("][")) key.replace(at, 2, ",");
  const auto found = program_->by_name.find(key.substr(prefix_.size()));
  return found == program_->by_name.end() ? std::nullopt : std::optional(found->second);
}

Reading Runtime::read(SignalId signal, Time /*now*/) const {
  const Leaf& leaf = program_->visibles[signal].leaf;
  if (is_replaced_) return {-1, Level{NAN, Unit::number}, "unknown"};
  if (leaf.kind == Kind::boolean) return {get(leaf)};
  if (is_text(leaf.kind)) {
    fetch(leaf);
    const std::string_view bytes = bytes_of({address_in(leaf.reference), leaf.kind, leaf.capacity, memory_.data()});
    return reading_of_text(shown_text_ = shown_form(bytes, leaf.kind));
  }
  const double number = number_in(leaf);
  if (!is_real(leaf.kind)) return {get(leaf), Level{number, Unit::number}};
  Reading reading{std::isnan(number) ? 0 : std::llround(std::clamp(number, -0x1p62, 0x1p62)),
                  Level{number + 0.0, Unit::number}};
  if (std::isinf(number)) reading.text = number > 0 ? "infinity" : "-infinity";
  if (std::isnan(number)) reading.text = "NaN";
  return reading;
}

Reading Runtime::reading_at(SignalId /*signal*/, Level level) const {
  return {std::llround(std::clamp(level.value, -0x1p62, 0x1p62)), level};
}

std::vector<ChannelPlace> Runtime::places_of(SignalId signal) const {
  const std::optional<ChannelAddress> address = signal_info(signal).address;
  return address ? places_at(*address) : std::vector<ChannelPlace>();
}

Level Runtime::level(SignalId signal) const {
  const Leaf& leaf = program_->visibles[signal].leaf;
  return {is_text(leaf.kind) ? 0 : number_in(leaf), leaf.kind == Kind::boolean ? Unit::raw : Unit::number};
}

void Runtime::set(SignalId signal, Level level, Time now) {
  const Visible& variable = program_->visibles[signal];
  const LevelRange range = range_of(variable);
  put_number(variable.leaf, std::clamp(level.value, range.low, range.high), now);
}

void Runtime::set_text(SignalId signal, std::string_view text, Time now) {
  const Leaf& leaf = program_->visibles[signal].leaf;
  put_bytes(leaf, as_bytes(stored_form(text, leaf.kind)), now);
}

}  // namespace crevisim::plc
