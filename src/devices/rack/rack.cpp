#include "devices/rack/rack.hpp"

namespace crevisim::rack {

Rack::Rack(std::span<const ModulePtr> modules, std::size_t least_image_bytes) : least_image_bytes_(least_image_bytes) {
  slots_.reserve(modules.size());
  for (const ModulePtr& module : modules) slots_.push_back({.wired = module->kind->make(module)});
  pack();
}

bool Rack::Slot::connects(Direction direction, std::size_t channel) const {
  if (!stranger) return true;
  const auto& channels = stranger->spec().channels_of(direction);
  return stranger->spec().kind == wired->spec().kind && channel < channels.size() &&
         channels[channel] == wired->spec().channels_of(direction)[channel];
}

void Rack::pack() {
  std::size_t input_bytes = 0;
  std::size_t output_bytes = 0;
  active_slots_.clear();
  for (std::size_t index = 0; index < slots_.size(); ++index) {
    Slot& slot = slots_[index];
    const ModuleSpec& spec = slot.found().spec();
    slot.input_offset = std::exchange(input_bytes, input_bytes + spec.input_bytes);
    slot.output_offset = std::exchange(output_bytes, output_bytes + spec.output_bytes);
    if (spec.kind->obeys != Obeys::nothing) active_slots_.push_back(index);
  }
  first_active_input_ = active_slots_.empty() ? SIZE_MAX : slots_[active_slots_.front()].input_offset;
  words_ = {words_for_bytes(input_bytes), words_for_bytes(output_bytes)};
  inputs_.assign(std::max(2 * words(Direction::in), least_image_bytes_), 0);
  outputs_.assign(std::max(2 * words(Direction::out), least_image_bytes_), 0);
}

std::size_t Rack::offset(std::size_t slot, Direction direction) const {
  return direction == Direction::in ? slots_[slot].input_offset : slots_[slot].output_offset;
}

ByteView Rack::data(std::size_t slot, Direction direction) const {
  return image(direction).subspan(offset(slot, direction), module(slot).spec().bytes_of(direction));
}

void Rack::set_parameters(std::size_t slot, ByteView parameters, Time now) {
  slots_[slot].found().set_parameters(parameters);
  sample(slot, now);
}

[[gnu::noinline]] void Rack::sample(std::size_t slot, Time now) {
  if (frozen_) return;
  Module& module = slots_[slot].found();
  const ByteSpan bytes = ByteSpan(inputs_).subspan(slots_[slot].input_offset, module.spec().input_bytes);
  module.sample(bytes, field_power_, now);
  if (!slots_[slot].present) std::ranges::fill(bytes, 0);
  next_edge_ = std::min(next_edge_, module.next_deadline());
}

void Rack::sample_all(Time now) {
  next_edge_ = never;
  for (std::size_t slot = 0; slot < slots_.size(); ++slot) sample(slot, now);
}

void Rack::sample_drifting(Time now) {
  for (const std::size_t slot : active_slots_) {
    if (module(slot).drifting()) sample(slot, now);
  }
}

void Rack::advance(Time now) {
  if (next_edge_ <= now) sample_all(now);
}

bool Rack::drifting() const {
  return std::ranges::any_of(active_slots_, [&](std::size_t slot) { return module(slot).drifting(); });
}

void Rack::trace_inputs(Footprint& footprint, std::size_t first_bytes) const {
  footprint.add_first_of(inputs_);
  for (const Slot& slot : slots_) {
    if (slot.input_offset >= first_bytes || slot.wired->spec().kind->input != Channel::Type::word) continue;
    footprint.add(slot);
    slot.wired->trace(footprint);
  }
}

void Rack::command_modules(Time now) {
  for (const std::size_t slot : active_slots_) {
    Module& module = slots_[slot].found();
    if ((held_terminals_ || !powered_) && module.spec().kind->obeys == Obeys::image) continue;
    const ByteView outputs = held_terminals_ ? *held_terminals_ : outputs_;
    if (slots_[slot].present) module.obey(outputs.subspan(slots_[slot].output_offset, module.spec().output_bytes), now);
    sample(slot, now);
  }
}

bool Rack::write_spare_inputs(std::size_t offset, ByteView bytes) {
  const std::size_t filled = std::min(bytes.size(), std::max(2 * words(Direction::in), offset) - offset);
  const ByteSpan target = ByteSpan(inputs_).subspan(offset + filled, bytes.size() - filled);
  if (std::ranges::equal(bytes.subspan(filled), target)) return false;
  std::ranges::copy(bytes.subspan(filled), target.begin());
  return true;
}

bool Rack::write_outputs(std::size_t offset, ByteView bytes, Time now) {
  const ByteSpan target = ByteSpan(outputs_).subspan(offset, bytes.size());
  if (std::ranges::equal(bytes, target)) return false;
  std::ranges::copy(bytes, target.begin());
  command_modules(now);
  return true;
}

bool Rack::write_output_bits(std::size_t first, std::size_t count, ByteView packed, Time now) {
  bool changed = false;
  for (std::size_t i = 0; i < count; ++i) {
    changed = changed || bit_at(outputs_, first + i) != bit_at(packed, i);
    put_bit(outputs_, first + i, bit_at(packed, i));
  }
  if (changed) command_modules(now);
  return changed;
}

void Rack::apply_fault_actions_to(ByteSpan image) const {
  for (const Slot& slot : slots_) {
    const Module& module = slot.found();
    module.apply_fault_actions(image.subspan(slot.output_offset, module.spec().output_bytes));
  }
}

void Rack::apply_fault_actions(Time now) {
  apply_fault_actions_to(outputs_);
  command_modules(now);
}

void Rack::hold_terminals(bool held, Time now) {
  if (held == held_terminals_.has_value()) return;
  if (held) {
    apply_fault_actions_to(held_terminals_.emplace(outputs_));
  } else {
    held_terminals_.reset();
  }
  command_modules(now);
}

void Rack::freeze_inputs(bool frozen, Time now) {
  if (frozen == frozen_) return;
  refresh(now);
  frozen_ = frozen;
  sample_all(now);
}

void Rack::set_level(ChannelRef input, Level level, Time now) {
  Slot& slot = slots_[input.slot];
  slot.wired->set_level(input.channel, level, now);
  if (slot.stranger && slot.connects(Direction::in, input.channel)) {
    // Amperes on a voltage input, or on one whose scaling is unknown, read as nothing.
    const auto scale = slot.stranger->scale(Direction::in, input.channel);
    const bool fits = level.unit == Unit::raw || level.unit == (scale ? scale->quantity.unit : Unit::hertz);
    slot.stranger->set_level(input.channel, fits ? level : Level{}, now);
  }
  // A plain input touches no other channel.
  const ModuleSpec& spec = slot.wired->spec();
  const bool stands_alone = spec.kind->obeys == Obeys::nothing && spec.inputs[input.channel].type == spec.kind->input;
  if (!stands_alone || slot.stranger || !slot.present || frozen_) return sample(input.slot, now);
  slot.wired->sample_channel(input.channel, ByteSpan(inputs_).subspan(slot.input_offset), field_power_, now);
  next_edge_ = std::min(next_edge_, slot.wired->next_deadline());
}

Reading Rack::read(ChannelRef terminal, Time now) const {
  const Slot& slot = slots_[terminal.slot];
  if (terminal.direction == Direction::in) return slot.wired->read_input(terminal.channel, now);
  if (powered_ && field_power_ && slot.present && slot.connects(Direction::out, terminal.channel) &&
      slot.found().drives(terminal.channel)) {
    const ByteView image = held_terminals_ ? *held_terminals_ : outputs_;
    return slot.found().decode(Direction::out, terminal.channel, image.subspan(slot.output_offset));
  }
  // A dead 4 to 20 mA output carries 0 mA, not the 4 mA of a raw 0.
  const ModuleSpec& spec = slot.wired->spec();
  const auto scale = spec.outputs[terminal.channel].type == Channel::Type::word
                         ? slot.wired->scale(Direction::out, terminal.channel)
                         : std::nullopt;
  return {0, scale ? std::optional(Level{0, scale->quantity.unit}) : std::nullopt};
}

Reading Rack::read_pin(std::size_t slot, const Field& pin, Time now) const {
  const bool is_live = powered_ && field_power_ && slots_[slot].present && !slots_[slot].stranger;
  return pin.pin->writable || is_live ? slots_[slot].wired->read_pin(pin, now) : reading_of_number(0);
}

void Rack::set_pin(std::size_t slot, const Field& pin, ByteView value, Time now) {
  slots_[slot].wired->set_pin(pin, value);
  sample(slot, now);
}

bool Rack::lit(std::size_t slot, ModuleLed::Shows what) const {
  if (!powered_ || !slots_[slot].present) return false;
  if (what == ModuleLed::Shows::field_power) return field_power_;
  // Of several like supplies the first is the main one, and the others stand by.
  return std::ranges::none_of(std::span(slots_).first(slot), [&](const Slot& other) {
    return other.present && other.found().spec().id == module(slot).spec().id;
  });
}

void Rack::restart(std::span<const ModulePtr> found, Time now) {
  for (std::size_t index = 0; index < slots_.size(); ++index) {
    Slot& slot = slots_[index];
    slot.stranger.reset();
    if (found[index].get() != &slot.wired->spec()) slot.stranger = found[index]->kind->make(found[index]);
  }
  pack();
  held_terminals_.reset();
  frozen_ = false;
  powered_ = true;
  for (std::size_t index = 0; index < slots_.size(); ++index) {
    Slot& slot = slots_[index];
    slot.present = true;
    for (std::size_t channel = 0; slot.stranger && channel < slot.wired->spec().inputs.size(); ++channel) {
      set_level({index, Direction::in, channel}, slot.wired->level(channel), now);
    }
    slot.found().restart(now);
  }
  sample_all(now);
}

void Rack::power_off(Time now) {
  powered_ = false;
  std::ranges::fill(outputs_, 0);
  if (held_terminals_) held_terminals_ = outputs_;
  command_modules(now);
}

void Rack::set_field_power(bool on, Time now) {
  field_power_ = on;
  sample_all(now);
}

void Rack::set_present(std::size_t slot, bool present, Time now) {
  if (slots_[slot].present == present) return;
  slots_[slot].present = present;
  // A module that comes back has had no power, and gets the outputs afresh.
  if (present && module(slot).spec().kind->obeys != Obeys::nothing) {
    slots_[slot].found().restart(now);
    command_modules(now);
  }
  sample(slot, now);
}

}  // namespace crevisim::rack
