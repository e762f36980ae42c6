#include "faces/library/engine.hpp"

namespace crevisim::library {

Engine::Engine(const json::Document& rack, const Options& options) {
  auto catalogue = std::make_shared<profile::Catalogue>();
  if (!options.profiles.empty()) catalogue->add_folder(options.profiles);
  plant::Plant plant(rack.root(), *catalogue);
  const auto place = [serial = options.serial](plant::Plant& any) {
    return wiring::place_on_free_ports(any.devices(), serial ? any.devices().size() : 0);
  };
  const auto placements = place(plant);
  const simulator::Settings settings{.clock = options.manual_clock ? simulator::Clock::manual : simulator::Clock::real,
                                     .seed = options.seed};
  simulator_ = std::make_unique<simulator::Simulator>(loop_, std::move(catalogue), std::move(plant), settings);
  simulator_->listen(placements);
  simulator_->allow_changes(place);
  if (options.http) api_ = std::make_unique<control::Api>(*simulator_, Endpoint{loopback, 0}, "");
  thread_ = std::thread([this] { loop_.run(); });
}

Engine::~Engine() {
  loop_.stop();
  thread_.join();
}

}  // namespace crevisim::library
