#pragma once

#include <map>
#include <set>

#include "faces/scenario/scenario.hpp"
#include "host/simulator/simulator.hpp"

namespace crevisim::scenario {

/// Counts the traffic that a scenario asserts on.
class TrafficCounts {
 public:
  /// Different requests that have failed and not been sent again.
  static constexpr std::size_t most_failed_requests = 100'000;

  struct Gaps {
    Duration longest{};
    Time open_since = never;  ///< Never until a request has matched.

    [[nodiscard]] Duration longest_until(Time now) const {
      return open_since == never ? longest : std::max(longest, now - open_since);
    }
  };

  /// With `around_client`, the scenario's own requests are left out.
  TrafficCounts(const simulator::Simulator& simulator, const Scenario& scenario, bool around_client);

  void step_begins(const Step& step, Time now);
  void exchanged(const harness::Harness& harness, const harness::Client& client, const harness::Exchange& exchange,
                 Time now);
  void bus_exchanged(const harness::Harness& harness, const harness::Client& client,
                     const harness::BusExchange& exchange, Time now);
  void connection(const harness::Harness& harness, const harness::Client& client, harness::ConnectionEvent event);

  [[nodiscard]] std::uint64_t count(std::size_t probe, Tally tally) const;
  [[nodiscard]] const Gaps& gaps(std::size_t probe) const { return counts_[probe].gaps; }
  /// So many requests have failed that retries can no longer be told.
  [[nodiscard]] bool overflowed() const { return failed_.size() > most_failed_requests; }
  /// The client has used only its native bus, where this probe cannot see anything.
  [[nodiscard]] bool is_blind(const Probe& probe) const;

 private:
  struct Counts {
    std::array<std::uint64_t, tally_names.size()> tallies{};
    Gaps gaps;

    void add_if(bool wanted, Tally tally) { tallies[static_cast<int>(tally)] += wanted ? 1 : 0; }
    void add_request(Time now);
  };

  [[nodiscard]] bool counts(const harness::Client& client) const { return !around_client_ || !client.scripted; }
  [[nodiscard]] bool watches(const Probe& probe, const harness::Harness& harness, const harness::Client& client) const;
  [[nodiscard]] const harness::Harness* reached_through(const harness::Client& client, const harness::Harness* first,
                                                        const Probe& probe) const;
  bool is_retry(const harness::Harness& harness, const harness::Exchange& exchange);

  const simulator::Simulator* simulator_;
  std::span<const Probe> probes_;
  bool around_client_;
  bool counts_retries_ = false;
  std::vector<Counts> counts_;
  Transports used_;
  std::set<std::pair<const harness::Harness*, std::string>> failed_;  ///< Sending one of these again is a retry.
  std::map<const harness::Harness*, std::size_t> lost_connections_;   ///< Opening one after these is a reconnection.
};

}  // namespace crevisim::scenario
