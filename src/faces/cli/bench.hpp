#pragma once

#include "faces/cli/trial.hpp"
#include "host/simulator/recorder.hpp"

namespace crevisim::cli {

/// A simulator for one trial, and how the trial ends.
struct Bench {
  Bench(Trial& trial, simulator::Clock clock)
      : simulator(loop, trial.catalogue, std::move(trial.plant), {.clock = clock, .seed = trial.seed}) {
    if (trial.capture) recorder.emplace(simulator.stage(), loop.timers(), *trial.capture);
    loop.on_termination([this](net::Termination /*cause*/) {
      outcome.interrupted = true;
      loop.stop();
    });
  }

  void conclude(const std::optional<scenario::Failure>& failure) {
    outcome.failure = failure;
    outcome.device_time = simulator.now().time_since_epoch();
    concluded = true;
  }

  net::Loop loop;
  simulator::Simulator simulator;
  std::optional<simulator::Recorder> recorder;
  Outcome outcome;
  bool concluded = false;
};

/// In real time, around the user's client.
Outcome run_around(Trial trial, const ClientOptions& client);

}  // namespace crevisim::cli
