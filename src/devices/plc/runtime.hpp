#pragma once

#include <memory>

#include "base/core/footprint.hpp"
#include "devices/device/signal_bank.hpp"
#include "devices/plc/program.hpp"

namespace crevisim::plc {

/// The controller that a program runs in. Others read and write its %I, %Q and %M too.
class Host : Pinned {
 public:
  virtual ~Host() = default;

  struct Inputs {
    const std::uint8_t* image = nullptr;
    bool may_drift = false;  ///< They can change without the program being woken.
  };

  virtual Inputs begin_scan(Time now) = 0;
  virtual void read(Area area, std::size_t byte, ByteSpan bytes) const = 0;
  /// Returns whether anything changed. What a module supplies stays as it is.
  virtual bool write(Area area, std::size_t byte, ByteView bytes, Time now) = 0;
  [[nodiscard]] virtual bool comes_from_a_module(const Location& location) const = 0;
  [[nodiscard]] virtual ChannelAddress address_of(const Location& location, std::uint32_t bits) const = 0;
  virtual void failed(Time now) = 0;
  /// Stores what is retained.
  virtual void keep() = 0;
  /// Adds what begin_scan() and the inputs touch.
  virtual void trace_scan(Footprint& /*footprint*/) const {}
};

struct ScanResult {
  bool changed = true;  ///< False if it is sure that no signal did.
  std::int64_t steps = 0;
};

/// One running copy of a program: its memory, its tasks' times, and its variables as signals.
class Runtime final : public SignalBank {
 public:
  /// `prefix` starts its signals' names. A program without addresses needs no `host`.
  Runtime(std::shared_ptr<const Program> program, std::string_view prefix, Host* host);

  [[nodiscard]] const Program& program() const { return *program_; }
  /// Every variable takes its initial value, or the one in `retained`. It then waits to be run.
  void restart(ByteView retained, Time now);
  /// When it is let run, a scan is due at once.
  void set_running(bool running, Time now);
  /// While a real controller answers in its place, it does not run, and its variables are unknown.
  void set_replaced(bool replaced) { is_replaced_ = replaced; }
  [[nodiscard]] Bytes retained() const;
  void keep() {
    if (host_ != nullptr) host_->keep();
  }

  /// Never, while another scan could change nothing.
  [[nodiscard]] Time next_scan() const { return asleep_ || !running_ || is_replaced_ ? never : next_due_; }
  /// Something that it reads may have changed, before or after the scans of this instant.
  void wake(Time now, bool after_scans);
  /// These two are for inputs that move smoothly, which wakes nobody: before a scan, and after it.
  void doubt_inputs() { stale_ = std::max(stale_, Stale::inputs); }
  void stay_awake(Time now);
  /// Runs the tasks that are due.
  ScanResult scan(Time now);
  /// Whether the last scan has read or written the images, or has failed.
  [[nodiscard]] bool touched_the_host() const { return touched_the_host_; }
  /// Adds what every scan touches, and then what only those touch that have news.
  void trace_scan(Footprint& footprint) const;
  /// Stops it until the next restart.
  void fail(Position at, std::string_view why);
  /// The file, the line and the cause; empty if it has not failed.
  [[nodiscard]] const std::string& failure() const { return failure_; }

  [[nodiscard]] Cell get(const Leaf& leaf) const;
  [[nodiscard]] double number_in(const Leaf& leaf) const;
  void put_number(const Leaf& leaf, double number, Time now);

  // In variables.cpp
  [[nodiscard]] std::size_t signal_count() const override { return program_->visibles.size(); }
  [[nodiscard]] SignalInfo signal_info(SignalId signal) const override;
  [[nodiscard]] std::optional<SignalId> find_signal(std::string_view name) const override;
  [[nodiscard]] Reading read(SignalId signal, Time now) const override;
  [[nodiscard]] Reading reading_at(SignalId signal, Level level) const override;
  [[nodiscard]] std::vector<ChannelPlace> places_of(SignalId signal) const override;
  [[nodiscard]] Level level(SignalId signal) const override;
  void set(SignalId signal, Level level, Time now) override;
  void set_text(SignalId signal, std::string_view text, Time now) override;
  [[nodiscard]] bool drifting() const override { return false; }

 private:
  /// Which of its copies of the images the next scan must renew.
  enum class Stale : std::uint8_t { none, inputs, all };

  /// Its bytes, brought up to date if it lies in an image.
  ByteSpan fetch(const Leaf& leaf) const;
  /// Writes them to the image, if it lies in one.
  void pass_on(const Leaf& leaf, ByteView bytes, Time now);
  void put(const Leaf& leaf, Cell value, Time now);
  void put_bytes(const Leaf& leaf, ByteView bytes, Time now);
  void take_from(const std::uint8_t* memory, Cell reference, const Leaf& leaf, Time now);
  void read_images(Time now);
  /// Returns whether that changed them.
  bool write_images(Time now);
  /// Lets the scans up to and including `now` pass.
  void skip_to(Time now);
  void fail(const Trap& trap);
  void judge_quiet(bool changed, Time now);

  // First what every scan touches.
  std::shared_ptr<const Program> program_;
  Host* host_;
  mutable Bytes memory_;  ///< Its copy of the images is a cache.
  std::vector<Time> due_;
  Time next_due_ = never;
  Time started_;
  Stale stale_ = Stale::all;
  bool touched_the_host_ = false;
  bool running_ = false;
  bool is_replaced_ = false;

  // To learn whether scans still change anything, it compares the variables now and then.
  bool asleep_ = false;
  std::size_t scans_until_comparing_ = 0;
  Time quiet_since_ = never;
  std::string failure_;
  std::size_t busy_streak_ = 0;
  Bytes before_;

  Time first_scan_;
  std::string prefix_;
  mutable std::string shown_text_;
};

}  // namespace crevisim::plc
