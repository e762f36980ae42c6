#pragma once

#include "faces/cli/command.hpp"
#include "files/plant/plant.hpp"
#include "host/bridge/bridge.hpp"
#include "host/simulator/simulator.hpp"
#include "host/wiring/shard.hpp"

namespace crevisim::cli {

/// --bind, --tcp, --udp, --http and --serial. Only `run` takes them from the environment too.
void add_endpoint_options(CLI::App& command, plant::Listen& listen, bool for_run);

struct RunOptions {
  std::string file;
  std::string demo;
  std::string adapter;
  std::string modules;
  plant::Listen listen;
  simulator::Clock clock = simulator::Clock::real;
  std::optional<std::uint64_t> seed;
  std::string state_folder;
  std::string ready_file;
  std::string scenario;
  std::string capture;
  std::string token;
  std::optional<bridge::Target> bridge;
  bridge::Policy bridge_policy;
  std::optional<wiring::Shard> shard;
  bool cclink = false;
  bool enip = false;
  bool busy_poll = false;
  bool free_ports = false;
  bool open_panel = false;
  bool watch = false;
  bool until_input_ends = false;
  ProfileOptions profiles;
  LogOptions log;

  void add_to(CLI::App& command);
  /// What is laid over the file's "listen".
  [[nodiscard]] plant::Listen overrides() const;
  /// Whether the options name a rack, or leave it to a scenario or the demo.
  [[nodiscard]] bool names_a_rack() const {
    return !file.empty() || !demo.empty() || !adapter.empty() || !modules.empty();
  }
  [[nodiscard]] plant::Plant read_plant(const profile::Catalogue& catalogue) const;
};

}  // namespace crevisim::cli
