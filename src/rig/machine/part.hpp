#pragma once

#include <functional>
#include <memory>

#include "base/core/pinned.hpp"
#include "rig/stimulus/generator.hpp"

/// The machine behind a rack. A part knows only its own signals; wires join those to the terminals.
namespace crevisim::machine {

class Part;

struct OwnSignal {
  enum class Form : std::uint8_t {
    digital,
    bounded,  ///< Its two ends are its full scale.
    open,     ///< Its ends are only limits, as a temperature's or a count's are.
  };

  std::string name;
  Form form = Form::digital;
  bool writable = false;
  double low = 0;
  double high = 1;
  std::string unit;
  double initial = 0;
};

inline OwnSignal flag(std::string name) { return {std::move(name)}; }
inline OwnSignal solenoid(std::string name) { return {.name = std::move(name), .writable = true}; }
/// A command in percent, which a digital output sets to 0 or 100.
inline OwnSignal effort(std::string name, double low = 0) {
  return {std::move(name), OwnSignal::Form::bounded, true, low, 100, "%"};
}

struct PartSpec {
  std::string name;
  std::string_view kind;
  std::vector<OwnSignal> signals;
  std::function<std::unique_ptr<Part>(const PartSpec&)> make;
};

struct PartFaults {
  bool jammed = false;
  double leak_per_s = 0;
};

/// What a picture of a conveyor needs beside its signals. Places are in mm from its start.
struct Belt {
  static constexpr std::size_t most_items = 100;

  double length_mm = 0;
  double item_mm = 0;
  std::vector<double> sensors_mm;
  std::vector<double> items_mm;  ///< The fronts of the foremost ones.
};

/// Between two events each of its signals stands still or follows a course, so it sleeps until its next deadline.
class Part : Pinned {
 public:
  /// `spec` must outlive it.
  explicit Part(const PartSpec& spec);
  virtual ~Part() = default;

  [[nodiscard]] double value(std::size_t own, Time now) const;
  /// For a signal that has no course.
  [[nodiscard]] double held(std::size_t own) const { return states_[own].value; }
  /// Null while it stands still.
  [[nodiscard]] const stimulus::Course* course(std::size_t own) const;
  [[nodiscard]] bool moves() const;
  [[nodiscard]] Time next_deadline() const { return deadline_; }
  [[nodiscard]] virtual std::optional<Belt> belt(Time /*now*/) const { return std::nullopt; }
  /// The limit that it has passed since the last call, if any.
  std::string take_complaint() { return std::exchange(complaint_, {}); }

  /// Each of these may be called at any time that is not earlier than the last.
  void advance(Time now);
  void set(std::size_t own, double value, Time now);
  void set_faults(const PartFaults& faults, Time now);

 protected:
  [[nodiscard]] const PartSpec& spec() const { return *spec_; }
  [[nodiscard]] const PartFaults& faults() const { return faults_; }
  [[nodiscard]] bool is_on(std::size_t own) const { return held(own) != 0; }

  void hold(std::size_t own, double value) { states_[own] = {value}; }
  void show(std::size_t own, bool on) { hold(own, on ? 1 : 0); }
  /// In a straight line, at `speed` units a second.
  void travel(std::size_t own, double target, double speed, Time now);
  /// As a first-order lag does.
  void approach(std::size_t own, double target, Duration lag, Time now);
  void wake_at(Time time) { deadline_ = std::min(deadline_, time); }
  void complain(std::string text) { complaint_ = std::move(text); }

 private:
  struct State {
    double value = 0;  ///< With a course: where that leads.
    double speed = 0;
    std::optional<stimulus::Course> course;
    Time arrival = never;
  };

  /// Works out all that follows from its signals and faults, and says when it must do so again.
  virtual void update(Time now) = 0;
  /// A signal is set, within its limits.
  virtual void take(std::size_t own, double value, Time /*now*/) { hold(own, value); }

  const PartSpec* spec_;
  std::vector<State> states_;
  PartFaults faults_;
  Time deadline_ = never;
  std::string complaint_;
};

/// For PartSpec::make.
template <class Kind, class Settings>
auto maker_of(Settings settings) {
  return [settings = std::move(settings)](const PartSpec& spec) { return std::make_unique<Kind>(spec, settings); };
}

}  // namespace crevisim::machine
