#pragma once

#include <deque>
#include <functional>
#include <list>
#include <map>
#include <memory>

#include "files/plant/plant.hpp"
#include "host/net/loop.hpp"
#include "host/simulator/journal.hpp"
#include "host/simulator/log_observer.hpp"
#include "host/simulator/state_folder.hpp"
#include "host/wiring/bus_medium.hpp"
#include "host/wiring/gateway.hpp"
#include "host/wiring/module_line.hpp"
#include "host/wiring/serial_line.hpp"
#include "host/wiring/sockets.hpp"
#include "rig/harness/field_wire.hpp"
#include "rig/harness/scanner.hpp"

namespace crevisim::simulator {

enum class Clock : std::uint8_t {
  real,
  manual,     ///< Device time moves only by advance(); serial lines keep real time.
  simulated,  ///< All time is manual, and no client is outside the process.
  stopwatch,  ///< Real, but device time passes only while the loop's stopwatch runs.
};
inline constexpr auto clock_names = std::to_array<std::string_view>({"real", "manual"});

struct Settings {
  Clock clock = Clock::real;
  std::uint64_t seed = 1;
  std::optional<os::Path> state_folder;
};

/// Owns the clock, a plant's devices, and the sockets and ports that they are served on.
class Simulator : Pinned {
 public:
  /// Starts the devices. Nothing listens yet.
  Simulator(net::Loop& loop, std::shared_ptr<const profile::Catalogue> catalogue, plant::Plant plant,
            const Settings& settings);
  ~Simulator();

  /// One placement for each device. Throws an Error if an endpoint cannot be opened.
  void listen(std::span<const wiring::Placement> placements);

  [[nodiscard]] net::Loop& loop() const { return loop_; }
  [[nodiscard]] harness::Stage& stage() { return stage_; }
  [[nodiscard]] LogObserver& log() { return log_; }
  [[nodiscard]] Journal& journal() { return journal_; }
  [[nodiscard]] const Journal& journal() const { return journal_; }
  [[nodiscard]] const plant::Plant& plant() const { return plant_; }
  [[nodiscard]] const profile::Catalogue& catalogue() const { return *catalogue_; }
  /// As a user knows it: a stopwatch is a real clock.
  [[nodiscard]] Clock clock() const { return clock_; }
  [[nodiscard]] Time now() const { return stage_.device_time->now(); }

  [[nodiscard]] std::size_t device_count() const { return members_.size(); }
  [[nodiscard]] harness::Harness& device(std::size_t index) const { return members_[index]->harness; }
  [[nodiscard]] std::span<harness::Scanner* const> scanners(std::size_t device) const {
    return members_[device]->scanners;
  }
  /// Throws an Error that names the nearest.
  [[nodiscard]] std::size_t device_named(std::string_view name) const { return plant_.device_named(name); }
  [[nodiscard]] std::optional<Endpoint> endpoint(std::size_t device, Transport transport) const;
  /// These two are empty if the device has none.
  [[nodiscard]] std::string serial_path(std::size_t device, SerialPort port = SerialPort::serial) const;
  [[nodiscard]] std::string bus_place(std::size_t device) const;
  [[nodiscard]] wiring::Endpoints endpoints(std::size_t device) const;

  /// Calls `visit` for each device, and then `done`. In a large plant the loop serves its clients in between.
  void visit_devices(std::function<void(std::size_t device)> visit, std::function<void()> done,
                     std::size_t first = 0) const;

  /// Moves a manual clock, and calls `done` from the loop when all that was due has happened. The loop goes on
  /// serving during a long advance. It stops short at the first instant after which `is_enough`. Either may be null.
  /// Throws an Error on a real clock.
  void advance(Duration span, std::function<void()> done, std::function<bool()> is_enough = {});

  // In changes.cpp: a plant that takes the running one's place.
  using Place = std::function<std::vector<wiring::Placement>(plant::Plant& plant)>;
  enum class Origin : std::uint8_t { file, api };
  /// `place` does to a new plant what was done to the first before listen().
  void allow_changes(Place place) { place_ = std::move(place); }
  [[nodiscard]] bool allows_changes() const { return place_ != nullptr; }
  /// There is no change for as long as this is kept, so signals keep their numbers.
  [[nodiscard]] std::shared_ptr<void> hold() const { return hold_; }
  [[nodiscard]] bool is_held() const { return hold_.use_count() > 1; }
  /// These two throw an Error that says why not.
  void check_changeable() const;
  void check_change(plant::Plant& plant, Origin origin) const;
  /// Restarts `device` and those that differ, on their endpoints, and returns how many. If it throws, nothing has
  /// changed.
  std::size_t change_to(plant::Plant plant, Origin origin, std::optional<std::size_t> device = std::nullopt);

 private:
  struct Member {
    Member(harness::Stage& stage, plant::PlannedDevice& planned)
        : device(planned.device.get()),
          harness(stage, planned.name, planned.device, std::move(planned.signals), planned.all_signals) {}

    Device* device;
    harness::Harness harness;
    std::vector<harness::Scanner*> scanners;
    std::optional<wiring::Sockets> sockets;
    std::list<wiring::ModuleLine> module_lines;
    wiring::BusMedium* bus = nullptr;
    std::map<SerialPort, wiring::SerialLine*> lines;
    std::map<Transport, const wiring::Gateway*> gateways;
  };

  struct Advance {
    Time target;
    std::function<void()> done;
    std::function<bool()> is_enough;
  };

  /// In a plant, an Error from `open` gets the device's name.
  template <class Open>
  void blame(std::size_t device, const Open& open) const;
  void add_machine(const std::vector<bool>& starting);
  void restart(std::size_t device, std::list<wiring::ModuleLine>& opened);
  void open_buses(std::span<const wiring::Placement> placements);
  [[nodiscard]] std::vector<harness::Harness*> stations_of(std::span<const std::size_t> group) const;
  void open_gateways(std::span<const wiring::Placement> placements);
  void open_serial_lines(std::span<const wiring::Placement> placements);
  void post_a_slice();
  void advance_a_slice();

  net::Loop& loop_;
  std::shared_ptr<const profile::Catalogue> catalogue_;
  plant::Plant plant_;
  Clock clock_;
  Scheduler manual_time_;
  harness::Stage stage_;
  LogObserver log_;
  Journal journal_;
  std::optional<StateFolder> state_;
  std::vector<std::unique_ptr<Member>> members_;
  std::list<harness::FieldWire> wires_;
  std::list<harness::Scanner> scanners_;
  std::list<wiring::SerialLine> lines_;
  std::list<wiring::Gateway> gateways_;
  std::vector<std::unique_ptr<wiring::BusMedium>> buses_;
  std::vector<wiring::Placement> placements_;
  Place place_;
  std::shared_ptr<void> hold_ = std::make_shared<char>();
  std::deque<Advance> advances_;
  std::shared_ptr<Simulator*> alive_ = std::make_shared<Simulator*>(this);  ///< For work posted to the loop.
};

}  // namespace crevisim::simulator
