#pragma once

#include "devices/modules/kinds.hpp"

namespace crevisim::modules {

/// A count of 32 bits that sums a pulse rate.
struct Tally {
  Time since;
  double count = 0;  ///< At `since`.
  double hertz = 0;

  [[nodiscard]] double at(Time now) const;
  [[nodiscard]] std::uint32_t whole_at(Time now) const;
  void run_at(double rate, Time now) { *this = {now, at(now), rate}; }
};

/// A module whose first inputs are counts. A rate moves such a count, and a raw number puts it somewhere.
class Counting : public rack::Module {
 public:
  explicit Counting(rack::ModulePtr described) : Module(std::move(described)), counters_(spec().channels) {}

  [[nodiscard]] Reading read_input(std::size_t channel, Time now) const override;
  void restart(Time now) override;
  [[nodiscard]] bool drifting() const override;

 protected:
  /// `held` keeps the count at 0.
  void gate(std::size_t channel, bool stopped, bool held, Time now);
  void load(std::size_t channel, std::uint32_t count, Time now);
  /// Of the pulses at the terminal.
  [[nodiscard]] double rate(std::size_t channel) const;

 private:
  struct Counter {
    Tally tally;
    bool stopped = false;
    bool held = false;
  };

  void take_level(std::size_t channel, Level next, Time now) override;

  std::vector<Counter> counters_;
};

}  // namespace crevisim::modules
