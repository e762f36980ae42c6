#pragma once

#include "faces/scenario/judge.hpp"

namespace crevisim::scenario {

struct Failure {
  std::string place;
  std::string step;
  Mismatch mismatch;
  std::optional<Time> time;  ///< Nothing if no step was played.
  std::vector<std::string> journal;
  std::string note;
};

Failure failure_of(const Scenario& scenario, const Flaw& flaw);

/// One line.
std::string summary_of(const Failure& failure);
/// The step, what was expected, what happened, and the last exchanges and events, on lines of their own.
std::string to_string(const Failure& failure);

}  // namespace crevisim::scenario
