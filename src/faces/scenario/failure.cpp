#include "faces/scenario/failure.hpp"

namespace crevisim::scenario {

Failure failure_of(const Scenario& scenario, const Flaw& flaw) {
  const Step& step = scenario.steps[flaw.step];
  return {step.place, step.text, {"", flaw.why}};
}

std::string summary_of(const Failure& failure) {
  const auto& [expected, actual] = failure.mismatch;
  return expected.empty() ? actual : formatted("expected {}; actual: {}", expected, actual);
}

std::string to_string(const Failure& failure) {
  const auto& [expected, actual] = failure.mismatch;
  std::string text = formatted("{}\n  step:     {}\n", failure.place, failure.step);
  text += expected.empty() ? formatted("  problem:  {}\n", actual)
                           : formatted("  expected: {}\n  actual:   {}\n", expected, actual);
  if (!failure.note.empty()) text += formatted("  note:     {}\n", failure.note);
  if (!failure.time) return text;
  text += formatted("  at:       {} of device time\n", to_round_string(failure.time->time_since_epoch()));
  text += failure.journal.empty() ? "  last exchanges: none\n" : "  last exchanges:\n";
  for (const std::string& line : failure.journal) text += formatted("  {}\n", line);
  return text;
}

}  // namespace crevisim::scenario
