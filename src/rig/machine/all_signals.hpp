#pragma once

#include <map>

#include "base/core/agenda.hpp"
#include "devices/plc/runtime.hpp"
#include "rig/machine/changes.hpp"
#include "rig/machine/part.hpp"

namespace crevisim::machine {

using Meanings = std::map<SignalId, Meaning>;

/// What users see as one device's signals: its own, with what their tags say of them, those of its parts,
/// and the variables of its programs.
class AllSignals final : public SignalBank {
 public:
  /// `meanings` may be null.
  explicit AllSignals(SignalBank& device, std::shared_ptr<const Meanings> meanings = nullptr);

  // Before start(). The first two throw an Error if a name is taken. Other racks may share `spec`.
  std::size_t add_part(std::shared_ptr<PartSpec> spec);
  SignalId add_signal(std::size_t part, OwnSignal signal);
  /// A machine's logic starts with the parts, and a controller's program with its device.
  void add_variables(std::shared_ptr<plc::Runtime> program, bool is_logic);
  /// For a device that has been wrapped, and may have gained signals at its end.
  void move_to(SignalBank& device) { device_ = &device; }

  [[nodiscard]] bool is_variable(SignalId signal) const { return route(signal).bank != device_; }
  [[nodiscard]] std::size_t part_count() const { return parts_.size(); }
  [[nodiscard]] const PartSpec& part(std::size_t index) const { return *parts_[index].spec; }
  [[nodiscard]] std::optional<Belt> belt(std::size_t part, Time now) const { return parts_[part].part->belt(now); }
  [[nodiscard]] std::optional<std::size_t> find_part(std::string_view name) const;
  /// Throws an Error that names the nearest.
  [[nodiscard]] std::size_t part_named(std::string_view name) const;

  /// Puts every part where its file has it.
  void start(Time now);
  void advance(Time now);
  [[nodiscard]] Time next_deadline() const { return agenda_.next(); }
  void set_faults(std::size_t part, const PartFaults& faults, Time now);
  /// Null unless it is a part's signal that moves.
  [[nodiscard]] const stimulus::Course* course(SignalId signal) const;
  /// What changes when this signal is set.
  [[nodiscard]] Origin origin_of(SignalId signal) const;
  /// The changes that can reach it: all of these kinds, and those of this piece.
  [[nodiscard]] Origin sources_of(SignalId signal) const;
  /// All that has been set, or has moved, since the caller last cleared them.
  [[nodiscard]] Changes& changes() { return changes_; }
  /// While smooth generators are sampled, what is set on the device is no change.
  void set_sampling(bool on) { is_sampling_ = on; }
  /// These two add what every scan touches, and what most changes do.
  void trace_scan(Footprint& footprint) const { footprint.add(static_cast<const SignalBank&>(*this), is_sampling_); }
  void trace_change(Footprint& footprint) const;
  /// The limit that a part has passed since the last call, if any.
  std::string take_complaint() { return std::exchange(complaint_, {}); }

  [[nodiscard]] std::size_t signal_count() const override { return device_->signal_count() + owns_.size(); }
  [[nodiscard]] SignalInfo signal_info(SignalId signal) const override;
  [[nodiscard]] std::optional<SignalId> find_signal(std::string_view name) const override;
  [[nodiscard]] Reading read(SignalId signal, Time now) const override;
  [[nodiscard]] Reading reading_at(SignalId signal, Level level) const override;
  [[nodiscard]] std::vector<ChannelPlace> places_of(SignalId signal) const override;
  [[nodiscard]] Level level(SignalId signal) const override;
  void set(SignalId signal, Level level, Time now) override;
  void set_text(SignalId signal, std::string_view text, Time now) override;
  [[nodiscard]] bool drifting() const override { return moving_parts_ > 0 || device_->drifting(); }

 private:
  struct Member {
    std::shared_ptr<PartSpec> spec;
    std::unique_ptr<Part> part;
    // As last seen.
    Time deadline = never;
    bool moves = false;
  };
  struct Own {
    std::size_t part = 0;
    std::size_t index = 0;
    SignalBank* program = nullptr;  ///< In place of the part.
  };
  struct Route {
    SignalBank* bank = nullptr;
    SignalId signal = 0;
  };
  struct Variables {
    std::shared_ptr<plc::Runtime> program;
    SignalId first = 0;
    bool is_logic = false;
  };

  /// Null unless it is a part's.
  [[nodiscard]] const Own* own_of(SignalId signal) const;
  [[nodiscard]] const OwnSignal& signal_of(const Own& own) const { return part(own.part).signals[own.index]; }
  /// For any other.
  [[nodiscard]] Route route(SignalId signal) const;
  SignalId number_signal(const Own& own);
  void has_changed(std::size_t part);

  SignalBank* device_;
  std::shared_ptr<const Meanings> meanings_;
  SignalId first_own_;
  bool is_sampling_ = false;
  Changes changes_;
  int moving_parts_ = 0;
  Agenda<std::size_t> agenda_;
  std::vector<Member> parts_;
  std::vector<Variables> programs_;
  std::vector<Own> owns_;
  std::map<std::string, SignalId> by_name_;
  std::map<std::string, std::size_t> parts_by_name_;
  std::string complaint_;
};

}  // namespace crevisim::machine
