#include "support/played.hpp"

#include "faces/scenario/flaws.hpp"
#include "faces/scenario/player.hpp"
#include "faces/scenario/reader.hpp"
#include "support/test_rack.hpp"

namespace crevisim::test {
namespace {

std::pair<plant::Plant, scenario::Scenario> read_steps(std::string_view steps, std::string_view rack) {
  const json::Document document("", formatted(R"({{"rack": {}, "steps": [{}]}})", rack, steps));
  plant::Plant plant = scenario::read_plant_of(document.root(), built_in_catalogue());
  scenario::Scenario scenario = scenario::read_scenario(document.root(), plant, built_in_catalogue());
  return {std::move(plant), std::move(scenario)};
}

}  // namespace

Played play(std::string_view steps, std::string_view rack) {
  auto [plant, script] = read_steps(steps, rack);
  net::Loop loop;
  const std::shared_ptr<const profile::Catalogue> catalogue(std::shared_ptr<void>(), &built_in_catalogue());
  simulator::Simulator simulator(loop, catalogue, std::move(plant), {.clock = simulator::Clock::simulated});
  std::optional<Played> played;
  scenario::Player player(simulator, script, scenario::Company::alone,
                          [&](const auto& failure) { played = {failure, simulator.now().time_since_epoch()}; });
  for (std::size_t device = 0; device < simulator.device_count(); ++device)
    simulator.device(device).serves(Transport::tcp);
  player.start();
  Scheduler& time = *simulator.stage().device_time;
  while (!played) time.advance_to(time.next_deadline(), 1);
  return *played;
}

std::string flaws_in(std::string_view steps, bool around_client, std::string_view rack) {
  const auto [plant, script] = read_steps(steps, rack);
  scenario::Venue venue{&plant};
  if (around_client)
    venue.served = [](std::size_t) { return Transports{Transport::tcp, Transport::udp, Transport::rtu}; };
  std::string lines;
  for (const scenario::Flaw& flaw : flaws_of(script, venue))
    lines += formatted("{}: {}\n", script.steps[flaw.step].place, flaw.why);
  return lines.empty() ? "none" : lines;
}

}  // namespace crevisim::test
