#pragma once

#include "rig/harness/harness.hpp"
#include "rig/machine/scan_spec.hpp"

namespace crevisim::harness {

/// Runs a program's scans at their times, and joins a machine's logic to its signals. It must not outlive a device.
class Scanner final : public Follower {
 public:
  /// Scans of one instant come after all else that is due then, in the order of their `turn`, from 1.
  Scanner(const machine::ScanSpec& spec, const std::function<Harness&(std::size_t)>& device, std::uint32_t turn);
  ~Scanner() override;

  [[nodiscard]] Harness& home() const { return home_; }
  [[nodiscard]] bool is_logic() const { return is_logic_; }
  /// Empty unless a mistake in the program has stopped it.
  [[nodiscard]] std::string failure() const;
  /// A test has expected the present failure, so its later checks may pass.
  void accept_failure() { is_failure_accepted_ = true; }
  [[nodiscard]] bool is_failure_accepted() const { return is_failure_accepted_; }

  void start() override;
  void follow() override;

 private:
  /// A signal as a variable of the logic.
  struct Port {
    Harness* device = nullptr;
    SignalId signal = 0;
    const plc::Port* variable = nullptr;
    std::optional<UserScale> scale;
    LevelRange limits;
    bool moves_by_itself = false;
    std::optional<Level> level;  ///< The signal's, when it and the variable last agreed.
    plc::Cell before_scan = 0;
  };

  void add_port(Harness& device, SignalId signal, const plc::Port& variable);
  void plan();
  void plan_to_keep();
  void scan();
  void trace();
  void latch(Port& port);
  void drive(Port& port);

  Harness& home_;
  std::shared_ptr<plc::Runtime> runtime_;
  std::vector<Port> ports_;
  bool is_logic_;
  bool is_scanning_ = false;
  bool is_failure_accepted_ = false;
  Timer timer_;
  Footprint footprint_;
  std::vector<Harness*> devices_;
  Time last_kept_ = Time() - 1h;
  Timer keeper_;
};

}  // namespace crevisim::harness
