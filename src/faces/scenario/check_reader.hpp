#pragma once

#include "faces/scenario/scenario.hpp"
#include "files/plant/plant.hpp"

namespace crevisim::scenario {

/// The `expect` of `scenario`'s last step. It adds the probes that it needs.
Expect read_expect(const json::Field& step, std::optional<std::size_t> device, const plant::Plant& plant,
                   Scenario& scenario);

/// Lets the two below find the fault of `scenario`'s last step.
void note_fault(Scenario& scenario);
/// The name of a fault that an earlier step injects, as it is spelt there.
std::string read_fault_name(const json::Field& place, std::string_view name, const Scenario& scenario);
std::vector<const AddFault*> faults_named(const Scenario& scenario, std::string_view name,
                                          std::optional<std::size_t> device = std::nullopt);

}  // namespace crevisim::scenario
