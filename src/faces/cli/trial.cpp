#include "faces/cli/trial.hpp"

#include "faces/cli/bench.hpp"
#include "host/net/serial_port.hpp"

namespace crevisim::cli {
namespace {

Outcome run_alone(Trial trial) {
  Bench bench(trial, simulator::Clock::simulated);
  for (std::size_t index = 0; index < bench.simulator.device_count(); ++index) {
    for (std::size_t transport = 0; transport < transport_names.size(); ++transport) {
      bench.simulator.device(index).serves(static_cast<Transport>(transport));
    }
  }
  scenario::Player player(bench.simulator, trial.scenario, scenario::Company::alone,
                          [&](const auto& failure) { bench.conclude(failure); });
  player.start();
  // From deadline to deadline, in slices, so that Ctrl-C is still heard.
  Scheduler& time = *bench.simulator.stage().device_time;
  std::function<void()> run_a_slice = [&] {
    for (const std::size_t end = time.timers_run() + 5000; time.timers_run() < end && !bench.concluded; time.charge(1))
      time.advance_to(time.next_deadline(), 10);
    if (bench.concluded) return bench.loop.stop();
    bench.loop.post(run_a_slice);
  };
  bench.loop.post(run_a_slice);
  bench.loop.run();
  return bench.outcome;
}

}  // namespace

std::vector<wiring::Placement> placements_for(const plant::Plant& plant, const ClientOptions& client) {
  if (!client.present()) return {};
  const plant::Listen& fixed = client.endpoints;
  // A client from outside learns of no free port, so unless it is told one it finds the racks where `run` has them.
  if (client.command.empty() && !fixed.tcp && !fixed.udp && !fixed.serial) return wiring::place(plant.devices(), fixed);
  std::vector<wiring::Placement> placements =
      wiring::place_on_free_ports(plant.devices(), net::has_virtual_ports() ? 1 : 0);
  wiring::fix_endpoints(plant.devices(), fixed, placements);
  return placements;
}

scenario::Venue venue_of(const plant::Plant& plant, std::span<const wiring::Placement> placements) {
  scenario::Venue venue{&plant};
  std::vector<Transports> served;
  for (const wiring::Placement& placement : placements) served.push_back(placement.transports());
  if (!served.empty()) venue.served = [served](std::size_t device) { return served[device]; };
  return venue;
}

Outcome run_trial(Trial trial, const ClientOptions& client) {
  scenario::Venue venue = venue_of(trial.plant, trial.placements);
  venue.starts_on_arrival = client.command.empty();
  const std::vector<scenario::Flaw> flaws = flaws_of(trial.scenario, venue);
  if (!flaws.empty()) return {failure_of(trial.scenario, flaws.front())};
  return client.present() ? run_around(std::move(trial), client) : run_alone(std::move(trial));
}

}  // namespace crevisim::cli
