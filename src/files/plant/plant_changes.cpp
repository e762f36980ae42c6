// How a plant that is running gives way to a changed one.
#include "files/plant/plant.hpp"

namespace crevisim::plant {

std::string Plant::definition_of(std::size_t device) const {
  const PlannedDevice& planned = devices_[device];
  return formatted(R"({{"version":{},"name":{}{}}})", format_version, json::literal(planned.name), *planned.definition);
}

Plant Plant::with_definition(std::size_t device, std::string text, const profile::Catalogue& catalogue) const {
  files_->close();
  Replacements replacements = replacements_;
  replacements[devices_[device].name] = std::move(text);
  return {json::Document("", source_, files_).root(), catalogue, std::move(replacements)};
}

std::vector<bool> Plant::succeed(Plant& old, std::optional<std::size_t> restarted) {
  std::vector<bool> restarts(devices_.size());
  for (std::size_t index = 0; index < devices_.size(); ++index)
    restarts[index] = index == restarted || devices_[index].fingerprint != old.devices_[index].fingerprint;
  // A logic knows its signals by their numbers, and its variables are signals of its own device.
  for (const Plant* const plant : {this, &old}) {
    for (const machine::ScanSpec& scan : plant->scans_) {
      if (std::ranges::any_of(scan.ports, [&](stimulus::SignalRef port) { return restarts[port.device]; }))
        restarts[scan.device] = true;
    }
  }
  std::erase_if(scans_, [&](const machine::ScanSpec& scan) { return !restarts[scan.device]; });
  for (const machine::ScanSpec& scan : old.scans_) {
    if (!restarts[scan.device]) scans_.push_back(scan);
  }
  std::ranges::stable_partition(scans_, [](const machine::ScanSpec& scan) { return !scan.is_logic; });
  for (std::size_t index = 0; index < devices_.size(); ++index) {
    if (!restarts[index]) std::swap(devices_[index], old.devices_[index]);
  }
  return restarts;
}

}  // namespace crevisim::plant
