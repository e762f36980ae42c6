#pragma once

#include <set>

#include "faces/scenario/scenario.hpp"
#include "faces/scenario/sightings.hpp"
#include "host/simulator/simulator.hpp"

namespace crevisim::scenario {

/// What has become of each fault that a scenario has injected.
class FaultLedger final : private harness::Observer {
 public:
  explicit FaultLedger(simulator::Simulator& simulator)
      : simulator_(simulator), subscription_(simulator.stage().observers, *this) {}

  /// Injects the fault of that step, unless it is in place.
  void inject(std::size_t step, const AddFault& add);
  void clear(const Clear& clear);
  // These two are public so that the journal's earlier exchanges can be fed in.
  void exchanged(harness::Harness& harness, const harness::Client& client, const harness::Exchange& exchange) override;
  void bus_exchanged(harness::Harness& harness, const harness::Client& client,
                     const harness::BusExchange& exchange) override;

  /// These three are about the latest fault of that name.
  [[nodiscard]] std::uint64_t fired(const FiredCheck& check) const;
  /// A check on it has held, so it need not fire any more than that says.
  void excuse(const FiredCheck& check);
  [[nodiscard]] std::string why_unfired(const FiredCheck& check) const;

  /// The first that had to fire and has not.
  [[nodiscard]] std::optional<Flaw> first_idle(bool only_ended) const;

 private:
  using Key = std::pair<const harness::Harness*, fault::FaultId>;

  struct Record {
    std::size_t step = 0;
    std::uint64_t number = 0;
    Key key;
    std::uint64_t sightings_mark = 0;
    std::uint64_t fired = 0;
    bool excused = false;
    std::optional<std::string> why_unfired;  ///< Once it has ended.
  };
  using Shared = std::shared_ptr<Record>;
  /// A fault's name in lower case, its device and its id.
  using Place = std::tuple<std::string, std::size_t, fault::FaultId>;

  void fault_event(harness::Harness& harness, const fault::Fault& fault, fault::Event event) override;

  [[nodiscard]] Place place_of(const harness::Harness& harness, const fault::Fault& fault) const;
  [[nodiscard]] Shared latest(const FiredCheck& check) const;
  [[nodiscard]] std::string explain(const Record& record, const fault::Fault& fault) const;
  [[nodiscard]] std::string explain(const Record& record) const;
  /// Takes a record that has left one of the maps. Of those in neither, the earliest idle one is kept for first_idle().
  void retire(Shared record);

  simulator::Simulator& simulator_;
  std::map<Key, Shared> in_force_;
  std::map<std::pair<std::string, std::optional<std::size_t>>, Shared> latest_;
  Shared first_retired_idle_;
  std::map<const harness::Harness*, Sightings> sightings_;
  /// All faults of the plant, whoever has injected them. The first `clear` without a device makes this list.
  std::optional<std::set<Place>> places_;
  std::uint64_t injected_ = 0;
  harness::Observers::Subscription subscription_;
};

}  // namespace crevisim::scenario
