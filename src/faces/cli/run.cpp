#include "base/os/desktop.hpp"
#include "base/os/limits.hpp"
#include "base/os/log.hpp"
#include "faces/cli/banner.hpp"
#include "faces/cli/ready_file.hpp"
#include "faces/cli/run_options.hpp"
#include "faces/cli/trial.hpp"
#include "faces/cli/watcher.hpp"
#include "faces/scenario/reader.hpp"
#include "host/bridge/way.hpp"
#include "host/simulator/recorder.hpp"

namespace crevisim::cli {
namespace {

/// Puts a bridge in front of the rack, if one is asked for.
bridge::Bridge* add_bridge(net::Loop& loop, plant::Plant& plant, const RunOptions& options,
                           std::shared_ptr<const profile::Catalogue> catalogue) {
  if (!options.bridge) {
    if (options.bridge_policy.allow_writes || options.bridge_policy.fall_back || options.bridge_policy.require_hardware)
      fail("--allow-writes, --fallback and --require-hardware need --bridge URL");
    return nullptr;
  }
  if (options.bridge_policy.fall_back && options.bridge_policy.require_hardware)
    fail("--require-hardware says that the virtual rack never answers, so it cannot go with --fallback virtual");
  if (plant.devices().size() > 1) fail("--bridge takes one rack, and this is a plant of {}", plant.devices().size());
  const plant::Listen& own = plant.devices().front().listen;
  if (!options.overrides().over(own).native_buses().empty())
    fail("--bridge carries Modbus only, so it cannot go with a native bus");
  std::shared_ptr<Device>& device = plant.devices().front().device;
  auto bridge = std::make_unique<bridge::Bridge>(loop.timers(), *options.bridge, bridge::way_to(loop, *options.bridge),
                                                 options.bridge_policy, std::move(device), std::move(catalogue));
  bridge::Bridge* const added = bridge.get();
  device = std::move(bridge);
  return added;
}

/// The options still count: they switch buses on, and a port that they name stays fixed.
std::vector<wiring::Placement> on_free_ports(const plant::Plant& plant, const RunOptions& options) {
  const plant::Listen given = options.overrides();
  std::vector<wiring::Placement> placements = wiring::place_on_free_ports(plant.devices(), 0, given);
  wiring::fix_endpoints(plant.devices(), given, placements);
  return placements;
}

/// Also takes from the plant what is not this shard's. `http` is where the panel is going to be.
std::vector<wiring::Placement> place(plant::Plant& plant, const RunOptions& options, std::optional<Endpoint>& http) {
  std::vector<wiring::Placement> placements =
      options.free_ports ? on_free_ports(plant, options) : wiring::place(plant.devices(), options.overrides());
  http = options.free_ports && !options.listen.http ? Endpoint{loopback, 0}
                                                    : wiring::place_http(plant.devices(), options.listen);
  if (options.shard) keep_shard(*options.shard, plant, placements);
  wiring::check_http_is_free(http, plant.devices(), placements);
  return placements;
}

void allow_changes(simulator::Simulator& simulator, const RunOptions& options, const std::optional<Endpoint>& http) {
  simulator.allow_changes([&options, http](plant::Plant& plant) {
    std::optional<Endpoint> wanted;
    std::vector<wiring::Placement> placements = place(plant, options, wanted);
    if (wanted != http) fail(Error::Kind::conflict, "the panel would have another endpoint; start the simulator anew");
    return placements;
  });
}

void check_combination(const RunOptions& options) {
  if (options.shard && !options.scenario.empty())
    fail("a scenario is about the whole plant, so it cannot be played on a --shard");
  if (options.watch && options.file.empty()) fail("--watch needs a rack file to watch");
  if (options.watch && (options.bridge || !options.scenario.empty()))
    fail("--watch restarts racks, so it cannot go with --bridge or --scenario");
}

void announce(const simulator::Simulator& simulator, const control::Api* api, const RunOptions& options) {
  for (std::size_t index = 0; index < simulator.device_count(); ++index) {
    harness::Harness& device = simulator.device(index);
    if (!device.served().has_any({Transport::tcp, Transport::udp})) continue;
    if (const Description description = device.describe(); !description.has_ethernet) {
      device.notice(Severity::info,
                    formatted("the {} has no Ethernet; TCP and UDP reach it as through a gateway to its RS-232 port",
                              description.model));
    }
  }
  if (options.log.format != "json") return print(banner(simulator, api));
  // Whoever asks for JSON has a program reading both streams.
  log::info("ready: {}{}", trim(ready_file_text(simulator, nullptr)).substr(0, 2000),
            api != nullptr ? "; HTTP at " + panel_url(*api) : "");
}

void open_panel(const control::Api& api) {
  try {
    os::open_in_browser(panel_url(api));
  } catch (const Error& error) {
    log::warn("{}; open {} yourself", error.what(), api.url());
  }
}

/// A scenario that is played against the live rack, which goes on running whatever the verdict is.
class LiveScenario {
 public:
  LiveScenario(simulator::Simulator& simulator, const scenario::Scenario& scenario,
               std::span<const scenario::Flaw> flaws)
      : scenario_(&scenario) {
    if (!flaws.empty()) {
      report(failure_of(scenario, flaws.front()));
      return;
    }
    player_.emplace(simulator, scenario, scenario::Company::live, [this](const auto& failure) {
      played_ = true;
      if (failure) return report(*failure);
      log::info("the scenario {} has been played; the rack goes on running", quote(scenario_->name));
    });
    player_->start();
  }

  /// At the simulator's end: whether it has passed.
  bool conclude() {
    if (failed_) return false;
    const auto failure =
        played_ ? player_->idle_fault(false) : player_->blame({"", "interrupted before this step was over"});
    if (failure) report(*failure);
    return !failed_;
  }

 private:
  void report(const scenario::Failure& failure) {
    failed_ = true;
    const std::string text = formatted("the scenario {} failed at {}", quote(scenario_->name), to_string(failure));
    for (const std::string_view line : split(trim(text), '\n')) log::write(Severity::error, "", line);
  }

  const scenario::Scenario* scenario_;
  std::optional<scenario::Player> player_;
  bool played_ = false;
  bool failed_ = false;
};

/// There are three ways to name a rack, and the one on the command line wins over the others in the environment.
void prefer_the_command_line(const CLI::App& command, RunOptions& options) {
  const auto is_given = [&](const std::string& name) {
    return std::ranges::count(command.parse_order(), command.get_option(name)) > 0;
  };
  const bool by_models = is_given("--adapter") || is_given("--modules");
  const bool otherwise = is_given("FILE") || is_given("--demo");
  if (!by_models && !otherwise) return;
  if (!is_given("FILE")) options.file.clear();
  if (!is_given("--demo")) options.demo.clear();
  if (otherwise && !is_given("--adapter")) options.adapter.clear();
  if (otherwise && !is_given("--modules")) options.modules.clear();
}

plant::Plant plant_to_serve(const RunOptions& options, const std::optional<json::Document>& script,
                            const profile::Catalogue& catalogue) {
  if (script && !options.names_a_rack()) return scenario::read_plant_of(script->root(), catalogue);
  return options.read_plant(catalogue);
}

int serve(const RunOptions& options) {
  options.log.apply(Severity::info);
  check_combination(options);
  os::use_permitted_capabilities();
  net::Loop loop;
  bool terminated = false;
  const auto stop = [&](net::Termination cause) {
    if (cause == net::Termination::hang_up)
      log::warn("stopping on SIGHUP, which reloads nothing; under nohup it is ignored");
    terminated = true;
    loop.stop();
  };
  loop.on_termination(stop);
  if (options.until_input_ends) loop.on_end_of_input([&] { stop(net::Termination::request); });
  if (options.busy_poll) loop.enable_busy_polling();

  std::optional<ReadyFile> ready_file;
  if (!options.ready_file.empty()) ready_file.emplace(options.ready_file);
  const std::optional<os::OutputFile> capture = capture_output(options.capture);

  const auto catalogue = options.profiles.load();
  std::optional<json::Document> script;
  if (!options.scenario.empty()) script.emplace(os::Path(options.scenario));
  plant::Plant plant = plant_to_serve(options, script, *catalogue);
  bridge::Bridge* const bridge = add_bridge(loop, plant, options, catalogue);
  const scenario::Scenario scenario =
      script ? scenario::read_scenario(script->root(), plant, *catalogue) : scenario::Scenario();
  if (scenario.needs_client)
    fail("{} waits for a client's exit, so it needs `crevisim test ... -- COMMAND`", scenario.file);
  std::optional<Endpoint> http;
  const std::vector<wiring::Placement> placements = place(plant, options, http);
  if (options.open_panel && !http) fail("--open shows the panel, which is off; give it a port with --http PORT");
  const std::vector<scenario::Flaw> flaws = flaws_of(scenario, venue_of(plant, placements));

  simulator::Settings settings{.clock = options.clock, .seed = options.seed.value_or(scenario.seed.value_or(1))};
  if (!options.state_folder.empty()) settings.state_folder = options.state_folder;
  simulator::Simulator simulator(loop, catalogue, std::move(plant), settings);
  if (bridge != nullptr) {
    // Before any client can come, or the virtual rack would answer for hardware that is there.
    bridge->look_for_hardware([&] { loop.stop(); });
    loop.run();
    if (terminated) return script ? exit_failure : exit_success;
  }
  simulator.listen(placements);
  if (bridge == nullptr && !script) allow_changes(simulator, options, http);
  const auto api = http ? std::make_unique<control::Api>(simulator, *http, options.token) : nullptr;
  // A rack keeps its own endpoints, but its modules' serial ports come and go.
  const auto update_ready_file = [&] {
    if (ready_file) ready_file->update(ready_file_text(simulator, api.get()));
  };
  if (api) api->on_redefinition(update_ready_file);
  const auto watcher = options.watch ? std::make_unique<Watcher>(simulator, options.file, update_ready_file) : nullptr;
  // Only now that the ports are ours: a second start by mistake must not take the first one's files.
  std::optional<simulator::Recorder> recorder;
  if (capture) recorder.emplace(simulator.stage(), loop.timers(), *capture);

  std::optional<LiveScenario> live;
  if (script) live.emplace(simulator, scenario, flaws);
  announce(simulator, api.get(), options);
  if (ready_file) ready_file->write(ready_file_text(simulator, api.get()));
  if (options.open_panel) open_panel(*api);
  loop.run();
  return !live || live->conclude() ? exit_success : exit_failure;
}

}  // namespace

void add_run(CommandLine& line) {
  const auto options = std::make_shared<RunOptions>();
  CLI::App& command = *line.app().add_subcommand("run", "Serve a rack or a plant");
  options->add_to(command);
  command.footer("The command line wins over the environment, and both win over the file.");
  line.on(command, [options, &command] {
    prefer_the_command_line(command, *options);
    return serve(*options);
  });
}

}  // namespace crevisim::cli
