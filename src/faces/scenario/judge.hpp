#pragma once

#include <optional>
#include <string>

#include "faces/scenario/scripted_client.hpp"
#include "rig/stimulus/crossing.hpp"

/// Holds what happened against what a step expects.
namespace crevisim::scenario {

struct Mismatch {
  std::string expected;  ///< Empty if `actual` says all.
  std::string actual;
};

std::optional<Mismatch> judge_reply(const Ask& ask, const ExpectedReply& expected, const Received& received);

/// Where a reading lies to the bounds' range, whether or not that is negated. A quantity matches to within `tolerance`.
stimulus::Side side_of(const Bounds& bounds, const Reading& reading, double tolerance = 0);
/// One count of the channel, for a quantity that is to be met exactly. A variable has none.
double tolerance_for(const Bounds& bounds, const SignalInfo& signal);
/// "1", "at least 2", "4 mA to 5 mA", "not 0"; in the signal's own unit if it has one.
std::string to_string(const Bounds& bounds, const SignalInfo& signal = {});

}  // namespace crevisim::scenario
