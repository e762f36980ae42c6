// A changed plant takes the running one's place. Harnesses stay, and with them all sockets and ports.
#include "base/core/error.hpp"
#include "host/simulator/simulator.hpp"

namespace crevisim::simulator {
namespace {

/// For each of a device's new ports, the old line that it keeps, or the end of `lines`.
template <class Lines>
auto lines_kept_by(std::span<const plant::ModulePort> ports, Lines& lines) {
  std::vector kept(ports.size(), lines.end());
  // A pty without a link has nothing to be known by but its slot, and else its turn.
  for (const bool by_name : {true, false}) {
    for (std::size_t index = 0; index < ports.size(); ++index) {
      for (auto line = lines.begin(); line != lines.end() && kept[index] == lines.end(); ++line) {
        if (line->target() == ports[index].target && (!by_name || line->name() == ports[index].name()) &&
            std::ranges::count(kept, line) == 0)
          kept[index] = line;
      }
    }
  }
  return kept;
}

}  // namespace

void Simulator::check_changeable() const {
  if (!allows_changes()) fail(Error::Kind::conflict, "a rack behind a bridge, or under a scenario, cannot be changed");
  if (is_held()) fail(Error::Kind::conflict, "an expectation is waiting; change the rack when that has its verdict");
}

void Simulator::check_change(plant::Plant& plant, Origin origin) const {
  check_changeable();
  const std::vector<wiring::Placement> placements = place_(plant);
  if (!std::ranges::equal(plant.devices(), plant_.devices(), {}, &plant::PlannedDevice::name,
                          &plant::PlannedDevice::name))
    fail(Error::Kind::conflict, "racks cannot be added, removed or renamed while the simulator runs; start it anew");
  for (std::size_t index = 0; index < members_.size(); ++index) {
    const plant::PlannedDevice& planned = plant.devices()[index];
    if (placements[index] != placements_[index])
      fail(Error::Kind::conflict,
           "{} would have other endpoints, and a running rack keeps its own; start the simulator anew", planned.name);
    const std::list<wiring::ModuleLine>& lines = members_[index]->module_lines;
    const auto kept = lines_kept_by(planned.module_ports, lines);
    for (std::size_t port = 0; port < kept.size() && origin == Origin::api; ++port) {
      const std::string& path = planned.module_ports[port].target.path;
      if (kept[port] == lines.end() && !path.empty())
        fail(R"(the API opens no file, such as {}; write "pty", or name it in the rack file and start with that)",
             quote(path));
    }
  }
}

std::size_t Simulator::change_to(plant::Plant plant, Origin origin, std::optional<std::size_t> device) {
  check_change(plant, origin);
  // New ports come first, because that is all that can still fail.
  std::map<std::size_t, std::list<wiring::ModuleLine>> opened;
  for (std::size_t index = 0; index < members_.size(); ++index) {
    const plant::PlannedDevice& planned = plant.devices()[index];
    Member& member = *members_[index];
    const auto kept = lines_kept_by(planned.module_ports, member.module_lines);
    for (std::size_t port = 0; port < kept.size(); ++port) {
      if (kept[port] == member.module_lines.end())
        opened[index].emplace_back(loop_, member.harness, *planned.device, planned.module_ports[port]);
    }
  }

  const std::vector<bool> restarts = plant.succeed(plant_, device);
  std::swap(plant, plant_);  // The old devices last until the buses have let go of them.
  std::set<const harness::Harness*> restarting;
  for (std::size_t index = 0; index < members_.size(); ++index) {
    if (restarts[index]) restarting.insert(&members_[index]->harness);
  }
  scanners_.remove_if([&](const harness::Scanner& scanner) { return restarting.contains(&scanner.home()); });
  std::map<stimulus::SignalRef, const stimulus::WireSpec*> wanted;
  for (const stimulus::WireSpec& wire : plant_.wires()) wanted[wire.to] = &wire;
  wires_.remove_if([&](const harness::FieldWire& wire) {
    const stimulus::WireSpec& spec = wire.spec();
    return restarts[spec.from.device] || restarts[spec.to.device] || !wanted.contains(spec.to) ||
           *wanted[spec.to] != spec;
  });
  for (std::size_t index = 0; index < members_.size(); ++index) {
    if (restarts[index]) restart(index, opened[index]);
  }
  add_machine(restarts);
  return restarting.size();
}

void Simulator::restart(std::size_t device, std::list<wiring::ModuleLine>& opened) {
  Member& member = *members_[device];
  plant::PlannedDevice& planned = plant_.devices()[device];
  member.scanners.clear();
  member.device = planned.device.get();
  member.harness.replace(planned.device, std::move(planned.signals), planned.all_signals);

  const auto kept = lines_kept_by(planned.module_ports, member.module_lines);
  std::list<wiring::ModuleLine> lines;
  for (std::size_t port = 0; port < kept.size(); ++port) {
    if (kept[port] == member.module_lines.end()) {
      lines.splice(lines.end(), opened, opened.begin());
    } else {
      lines.splice(lines.end(), member.module_lines, kept[port]);
      lines.back().hand_to(*member.device, planned.module_ports[port]);
    }
  }
  member.module_lines = std::move(lines);

  try {
    if (state_) state_->adopt(member.harness);
  } catch (const Error& error) {
    member.harness.notice(Severity::error, error.what());
  }
  member.harness.start();
  if (member.bus != nullptr) member.bus->replace({&member.harness, member.device});
  stage_.observers.tell(&harness::Observer::announcement, member.harness, Severity::info,
                        "restarted with its new definition");
}

}  // namespace crevisim::simulator
