#pragma once

#include <functional>

#include "faces/scenario/scenario.hpp"
#include "files/plant/plant.hpp"

/// Finds, without playing a scenario, what it can never meet or never fail.
namespace crevisim::scenario {

/// Where a scenario is going to be played.
struct Venue {
  const plant::Plant* plant = nullptr;
  /// How other clients can reach a device. Null if the steps are the only ones.
  std::function<Transports(std::size_t device)> served;
  bool starts_on_arrival = false;  ///< The first step finds the client connected.
  bool is_under_way = false;       ///< Clients have had their chance before the first step.

  [[nodiscard]] bool alone() const { return served == nullptr; }
  [[nodiscard]] const Device& device(std::size_t index) const { return *plant->devices()[index].device; }
};

/// In the order of the steps, with one at most for each.
std::vector<Flaw> flaws_of(const Scenario& scenario, const Venue& venue);

/// Whether that step asserts that there has been no request, or no connection, at all.
bool says_that_nobody_came(const Scenario& scenario, std::size_t step);
/// Whether a step does so when a client has had its chance.
bool expects_no_client(const Scenario& scenario);

inline constexpr std::string_view judged_too_early =
    R"(this is judged before the client's first request; add "for" or "within", or let a step before it wait)";
inline constexpr std::string_view nobody_came =
    R"(no client reached a rack, so nothing was tested; a scenario that means this ends with {"expect": {"traffic": {"requests": 0}}})";

}  // namespace crevisim::scenario
