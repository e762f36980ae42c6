#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/os/output_file.hpp"
#include "faces/scenario/flaws.hpp"
#include "faces/scenario/player.hpp"
#include "files/plant/plant.hpp"
#include "host/wiring/placement.hpp"

namespace crevisim::cli {

/// The user's client, if there is one.
struct ClientOptions {
  std::vector<std::string> command;
  std::optional<Duration> patience;  ///< For its coming.
  plant::Listen endpoints;

  [[nodiscard]] bool present() const { return !command.empty() || patience; }
};

/// One scenario of `crevisim test`, with its plant.
struct Trial {
  std::shared_ptr<const profile::Catalogue> catalogue;
  plant::Plant plant;
  scenario::Scenario scenario;
  std::vector<wiring::Placement> placements;  ///< None without a client.
  std::uint64_t seed = 1;
  std::optional<os::OutputFile> capture;
};

struct Outcome {
  std::optional<scenario::Failure> failure;
  bool interrupted = false;
  Duration device_time{};
};

/// Throws an Error if the devices cannot be served so.
std::vector<wiring::Placement> placements_for(const plant::Plant& plant, const ClientOptions& client);
/// With no placements, the steps are the only clients.
scenario::Venue venue_of(const plant::Plant& plant, std::span<const wiring::Placement> placements);

/// Without a client it runs on virtual time, with no sockets. Throws an Error if an endpoint cannot be opened, or
/// the client cannot be started.
Outcome run_trial(Trial trial, const ClientOptions& client);

}  // namespace crevisim::cli
