#include "host/simulator/simulator.hpp"

#include "base/core/error.hpp"
#include "base/os/limits.hpp"

namespace crevisim::simulator {
namespace {

constexpr std::size_t timers_in_a_slice = 20'000;
constexpr std::size_t devices_in_a_slice = 8;
constexpr std::size_t most_waiting_advances = 1000;
/// Nanoseconds overflow after 292 years.
constexpr Time last_time{24h * 365 * 200};

/// With a manual clock the calendar is fixed too, so that a run can be repeated byte for byte.
std::chrono::sys_seconds calendar_at_start(Clock clock) {
  if (clock != Clock::real) return std::chrono::sys_days(std::chrono::year(2030) / 1 / 1);
  return std::chrono::floor<std::chrono::seconds>(std::chrono::system_clock::now());
}

Scheduler& real_time_of(net::Loop& loop, Clock clock) {
  return clock == Clock::stopwatch ? loop.stopwatch() : loop.timers();
}

void check_open_file_limit(std::span<const wiring::Placement> placements, const plant::Plant& plant) {
  std::size_t needed = 32;
  for (const plant::PlannedDevice& planned : plant.devices()) needed += 3 * planned.module_ports.size();
  for (const wiring::Placement& placement : placements) {
    // A virtual serial port takes two descriptors and one for its link, and a native bus up to six.
    needed += (placement.tcp ? 1 : 0) + (placement.udp ? 1 : 0) + (placement.rtu_over_tcp ? 1 : 0) +
              (placement.tcp_gateway ? 1 : 0) + (placement.bus ? 6 : 0);
    for (const SerialPort port : serial_ports) {
      const plant::SerialTarget& target = placement.port(port).target;
      needed += (target.on ? 2 : 0) + (target.path.empty() ? 0 : 1);
    }
  }
  if (const std::size_t limit = os::raise_open_file_limit(); limit < needed) {
    fail(
        "serving {} takes {} open files and one more for each client, but the open-file limit is {}; raise it "
        "(`ulimit -n`, or `--ulimit nofile=` for a container), or switch off what is not needed, as with --udp off",
        counted(placements.size(), "device"), needed, limit);
  }
}

}  // namespace

Simulator::Simulator(net::Loop& loop, std::shared_ptr<const profile::Catalogue> catalogue, plant::Plant plant,
                     const Settings& settings)
    : loop_(loop),
      catalogue_(std::move(catalogue)),
      plant_(std::move(plant)),
      clock_(settings.clock == Clock::stopwatch ? Clock::real : settings.clock),
      stage_{.device_time = clock_ == Clock::real ? &real_time_of(loop, settings.clock) : &manual_time_,
             .line_time = clock_ == Clock::simulated ? &manual_time_ : &loop.timers(),
             .random = Random(settings.seed),
             .calendar = calendar_at_start(clock_)},
      log_(stage_, loop.timers()),
      journal_(stage_, plant_.devices().size()) {
  if (settings.state_folder) {
    std::vector<std::string> names;
    for (const plant::PlannedDevice& planned : plant_.devices()) names.push_back(planned.name);
    state_.emplace(*settings.state_folder, names);
  }
  members_.reserve(plant_.devices().size());
  for (plant::PlannedDevice& planned : plant_.devices()) {
    harness::Harness& harness = members_.emplace_back(std::make_unique<Member>(stage_, planned))->harness;
    if (state_) state_->adopt(harness);
    harness.start();
  }
  add_machine(std::vector(members_.size(), true));
}

// The wires that are missing, and the programs of the devices that are starting.
void Simulator::add_machine(const std::vector<bool>& starting) {
  std::set<stimulus::SignalRef> wired;
  for (const harness::FieldWire& wire : wires_) wired.insert(wire.spec().to);
  for (const stimulus::WireSpec& wire : plant_.wires()) {
    if (!wired.contains(wire.to)) wires_.emplace_back(device(wire.from.device), device(wire.to.device), wire);
  }
  for (const std::string& warning : plant_.warnings())
    stage_.observers.tell(&harness::Observer::announcement, device(0), Severity::warning, warning);
  std::uint32_t turn = 0;
  for (const machine::ScanSpec& scan : plant_.scans()) {
    ++turn;
    if (!starting[scan.device]) continue;
    scanners_.emplace_back(scan, [this](std::size_t index) -> harness::Harness& { return device(index); }, turn);
    members_[scan.device]->scanners.push_back(&scanners_.back());
  }
  if (!scanners_.empty()) stage_.device_time->advance_to(now());  // The first scans.
}

// A closing connection can still move outputs, and so wires and other devices: all must go in this order.
Simulator::~Simulator() {
  plant_.devices().clear();
  scanners_.clear();
  for (const auto& member : members_) {
    member->harness.hooks() = {};
    member->module_lines.clear();
  }
  wires_.clear();
  lines_.clear();
  gateways_.clear();
  buses_.clear();
  for (const auto& member : members_) member->sockets.reset();
}

template <class Open>
void Simulator::blame(std::size_t device, const Open& open) const {
  try {
    open();
  } catch (const Error& error) {
    if (members_.size() == 1) throw;
    fail("{}: {}", members_[device]->harness.name(), error.what());
  }
}

void Simulator::listen(std::span<const wiring::Placement> placements) {
  check_open_file_limit(placements, plant_);
  placements_.assign(placements.begin(), placements.end());
  for (std::size_t index = 0; index < members_.size(); ++index) {
    Member& member = *members_[index];
    blame(index, [&] { member.sockets.emplace(loop_, member.harness, placements[index]); });
    for (const plant::ModulePort& port : plant_.devices()[index].module_ports)
      blame(index, [&] { member.module_lines.emplace_back(loop_, member.harness, *member.device, port); });
    member.harness.hooks().presence_changed = [&member] {
      if (member.sockets) member.sockets->presence_changed();
      if (member.bus != nullptr) member.bus->presence_changed();
      for (const auto& [port, line] : member.lines) line->reconfigure();
    };
  }
  open_gateways(placements);
  open_buses(placements);
  open_serial_lines(placements);
}

void Simulator::open_buses(std::span<const wiring::Placement> placements) {
  for (const std::vector<std::size_t>& group : bus_groups(placements)) {
    std::vector<wiring::BusStation> stations;
    for (const std::size_t index : group) stations.push_back({&device(index), members_[index]->device});
    blame(group.front(), [&] { buses_.push_back(open_bus(loop_, placements[group.front()].bus.value(), stations)); });
    for (const std::size_t index : group) members_[index]->bus = buses_.back().get();
  }
}

std::vector<harness::Harness*> Simulator::stations_of(std::span<const std::size_t> group) const {
  std::vector<harness::Harness*> stations;
  for (const std::size_t index : group) stations.push_back(&device(index));
  return stations;
}

void Simulator::open_gateways(std::span<const wiring::Placement> placements) {
  for (const Transport transport : wiring::gateway_transports) {
    for (const std::vector<std::size_t>& group : gateway_groups(placements, transport)) {
      blame(group.front(),
            [&] { gateways_.emplace_back(loop_, transport, placements[group.front()], stations_of(group)); });
      for (const std::size_t index : group) members_[index]->gateways[transport] = &gateways_.back();
    }
  }
}

void Simulator::open_serial_lines(std::span<const wiring::Placement> placements) {
  for (const SerialPort port : serial_ports) {
    for (const std::vector<std::size_t>& group : serial_groups(placements, port)) {
      wiring::SerialLine& line = lines_.emplace_back(loop_, placements[group.front()], port, stations_of(group));
      for (const std::size_t index : group) members_[index]->lines[port] = &line;
    }
  }
}

std::optional<Endpoint> Simulator::endpoint(std::size_t device, Transport transport) const {
  const auto& gateways = members_[device]->gateways;
  if (const auto gateway = gateways.find(transport); gateway != gateways.end()) return gateway->second->endpoint();
  const auto& sockets = members_[device]->sockets;
  return sockets ? sockets->endpoint(transport) : std::nullopt;
}

std::string Simulator::serial_path(std::size_t device, SerialPort port) const {
  const auto line = members_[device]->lines.find(port);
  return line != members_[device]->lines.end() ? line->second->path() : "";
}

std::string Simulator::bus_place(std::size_t device) const {
  return members_[device]->bus != nullptr ? members_[device]->bus->place() : "";
}

wiring::Endpoints Simulator::endpoints(std::size_t device) const {
  wiring::Endpoints all;
  for (const auto transport : {Transport::tcp, Transport::udp, Transport::rtu_over_tcp, Transport::tcp_gateway}) {
    if (const auto open = endpoint(device, transport))
      all.emplace_back(name_of(transport, transport_names), to_string(*open));
  }
  for (const auto& [port, line] : members_[device]->lines)
    all.emplace_back(name_of(port, serial_port_names), line->path());
  if (const auto bus = members_[device]->harness.device().native_bus(); bus && members_[device]->bus != nullptr)
    all.emplace_back(name_of(*bus, transport_names), bus_place(device));
  for (const wiring::ModuleLine& line : members_[device]->module_lines) all.emplace_back(line.name(), line.path());
  return all;
}

void Simulator::visit_devices(std::function<void(std::size_t)> visit, std::function<void()> done,
                              std::size_t first) const {
  const std::size_t end = std::min(first + devices_in_a_slice, members_.size());
  for (std::size_t device = first; device < end; ++device) visit(device);
  if (end == members_.size()) return done();
  loop_.post([alive = std::weak_ptr(alive_), visit = std::move(visit), done = std::move(done), end]() mutable {
    if (const auto self = alive.lock()) (*self)->visit_devices(std::move(visit), std::move(done), end);
  });
}

void Simulator::advance(Duration span, std::function<void()> done, std::function<bool()> is_enough) {
  if (clock_ == Clock::real)
    fail(Error::Kind::conflict, "the clock is real; start the simulator with --clock manual to advance it");
  if (advances_.size() == most_waiting_advances)
    fail(Error::Kind::conflict, "{} advances are waiting already", most_waiting_advances);
  const Time from = advances_.empty() ? now() : advances_.back().target;
  if (span < 0s || span > last_time - from) fail("the clock can only go forward, and by 200 years in all");
  advances_.push_back({from + span, std::move(done), std::move(is_enough)});
  if (advances_.size() == 1) post_a_slice();
}

void Simulator::post_a_slice() {
  loop_.post([alive = std::weak_ptr(alive_)] {
    if (const auto self = alive.lock()) (*self)->advance_a_slice();
  });
}

void Simulator::advance_a_slice() {
  const auto& [target, unused, is_enough] = advances_.front();
  bool arrived = false;
  for (const std::size_t end = manual_time_.timers_run() + timers_in_a_slice;
       !arrived && manual_time_.timers_run() < end;) {
    const Time next = is_enough ? std::min(target, manual_time_.next_deadline()) : target;
    arrived = (is_enough && is_enough()) || (manual_time_.advance_to(next, timers_in_a_slice) && next == target);
  }
  std::function<void()> done;
  if (arrived) {
    const Duration unspent = target - now();
    done = std::move(advances_.front().done);
    advances_.pop_front();
    for (Advance& later : advances_) later.target -= unspent;
  }
  if (!advances_.empty()) post_a_slice();
  if (done) done();
}

}  // namespace crevisim::simulator
