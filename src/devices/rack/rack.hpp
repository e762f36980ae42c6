#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "devices/rack/module.hpp"

namespace crevisim::rack {

/// Slots count from 0 here, and from 1 wherever a user sees them.
struct ChannelRef {
  std::size_t slot = 0;
  Direction direction = Direction::in;
  std::size_t channel = 0;
};

/// The modules on the rail, and the two process images into which they are packed byte by byte.
class Rack {
 public:
  /// `least_image_bytes` makes both images longer than the modules need.
  explicit Rack(std::span<const ModulePtr> modules, std::size_t least_image_bytes = 0);

  [[nodiscard]] std::size_t slot_count() const { return slots_.size(); }
  /// The module that the adapter found in the slot when it started.
  [[nodiscard]] const Module& module(std::size_t slot) const { return slots_[slot].found(); }
  /// The module that the field wiring was made for. Its channels are the slot's signals.
  [[nodiscard]] const Module& wired(std::size_t slot) const { return *slots_[slot].wired; }
  [[nodiscard]] std::size_t offset(std::size_t slot, Direction direction) const;
  /// The words that the modules fill.
  [[nodiscard]] std::size_t words(Direction direction) const { return words_[static_cast<int>(direction)]; }
  void set_parameters(std::size_t slot, ByteView parameters, Time now);

  /// Both images have whole words. Call refresh() before reading the inputs.
  [[nodiscard]] ByteView image(Direction direction) const { return direction == Direction::in ? inputs_ : outputs_; }
  [[nodiscard]] ByteView data(std::size_t slot, Direction direction) const;
  void refresh(Time now) {
    if (!active_slots_.empty()) sample_drifting(now);
  }
  /// Whether refresh() can ever change the first bytes of the inputs.
  [[nodiscard]] bool may_drift_within(std::size_t bytes) const { return first_active_input_ < bytes; }

  /// These three return whether anything changed. The first leaves out what the modules fill.
  bool write_spare_inputs(std::size_t offset, ByteView bytes);
  bool write_outputs(std::size_t offset, ByteView bytes, Time now);
  bool write_output_bits(std::size_t first, std::size_t count, ByteView packed, Time now);
  void apply_fault_actions(Time now);

  void set_level(ChannelRef input, Level level, Time now);
  /// What the terminal carries.
  [[nodiscard]] Reading read(ChannelRef terminal, Time now) const;
  [[nodiscard]] Reading read_pin(std::size_t slot, const Field& pin, Time now) const;
  void set_pin(std::size_t slot, const Field& pin, ByteView value, Time now);
  Bytes take_sent(std::size_t slot, std::size_t port) { return slots_[slot].wired->take_sent(port); }
  [[nodiscard]] bool lit(std::size_t slot, ModuleLed::Shows what) const;

  /// Packs the images anew for the modules `found` in the slots, and clears the outputs.
  void restart(std::span<const ModulePtr> found, Time now);
  void power_off(Time now);
  void set_field_power(bool on, Time now);
  [[nodiscard]] bool field_power() const { return field_power_; }
  /// A module that is away reads 0 and drives nothing.
  void set_present(std::size_t slot, bool present, Time now);
  [[nodiscard]] bool present(std::size_t slot) const { return slots_[slot].present; }
  void freeze_inputs(bool frozen, Time now);
  /// Cuts the terminals off from the output image, at their fault actions.
  void hold_terminals(bool held, Time now);

  [[nodiscard]] Time next_deadline() const { return next_edge_; }
  void advance(Time now);
  [[nodiscard]] bool drifting() const;
  /// Adds the image's start, and the modules there whose inputs may be sampled all the time.
  void trace_inputs(Footprint& footprint, std::size_t first_bytes) const;

 private:
  struct Slot {
    std::unique_ptr<Module> wired;
    std::unique_ptr<Module> stranger;  ///< Found in its place at the last restart.
    std::size_t input_offset = 0;
    std::size_t output_offset = 0;
    bool present = true;

    [[nodiscard]] Module& found() const { return stranger ? *stranger : *wired; }
    /// Whether the wire of this channel fits the module that was found.
    [[nodiscard]] bool connects(Direction direction, std::size_t channel) const;
  };

  void pack();
  void sample(std::size_t slot, Time now);
  void sample_all(Time now);
  void sample_drifting(Time now);
  void command_modules(Time now);
  void apply_fault_actions_to(ByteSpan image) const;

  std::vector<Slot> slots_;
  std::vector<std::size_t> active_slots_;
  std::size_t least_image_bytes_;
  std::array<std::size_t, 2> words_{};
  std::size_t first_active_input_ = SIZE_MAX;
  Bytes inputs_;
  Bytes outputs_;
  std::optional<Bytes> held_terminals_;
  Time next_edge_ = never;
  bool powered_ = false;
  bool field_power_ = true;
  bool frozen_ = false;
};

}  // namespace crevisim::rack
