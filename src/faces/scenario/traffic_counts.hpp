#pragma once

#include <list>
#include <map>
#include <set>

#include "faces/scenario/scenario.hpp"
#include "host/simulator/simulator.hpp"

namespace crevisim::scenario {

/// Counts the traffic that a scenario asserts on. Probes with the same device and match share their counting.
class TrafficCounts : Pinned {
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
  void connection(const harness::Harness& harness, const harness::Client& client, harness::ConnectionEvent event,
                  bool is_shared);

  [[nodiscard]] std::uint64_t count(std::size_t probe, Tally tally) const;
  [[nodiscard]] Gaps gaps(std::size_t probe) const { return windows_[probe]->gaps(); }
  /// So many requests have failed that retries can no longer be told.
  [[nodiscard]] bool overflowed() const { return failed_.size() > most_failed_requests; }
  /// The client has used only its native bus, where this probe cannot see anything.
  [[nodiscard]] bool is_blind(const Probe& probe) const;

 private:
  using Tallies = std::array<std::uint64_t, tally_names.size()>;
  struct Stream;

  /// The part of a stream that one probe counts.
  struct Window {
    Stream* stream = nullptr;
    Time since = Time::min();
    Tallies before{};
    Duration longest_gap{};

    [[nodiscard]] Gaps gaps() const;
  };

  /// All that has met one match.
  struct Stream {
    const fault::Match* match = nullptr;
    Tallies tallies{};
    Time last_request = never;
    std::list<Window> windows;  ///< The one that began last is first.

    void add_if(bool wanted, Tally tally) { tallies[static_cast<int>(tally)] += wanted ? 1 : 0; }
    void add_request(Time now);
  };

  void begin_again(std::size_t probe, Time now);
  /// Calls `visit` for the streams of that device, or for those of all devices together if it is null.
  template <class Visit>
  void for_streams(const harness::Harness* device, const harness::Client& client, const Visit& visit);
  /// The first device that it counts on, and the one behind the last.
  [[nodiscard]] std::pair<std::size_t, std::size_t> devices_of(const Probe& probe) const;
  [[nodiscard]] bool counts(const harness::Client& client) const { return !around_client_ || !client.scripted; }
  bool is_retry(const harness::Harness& harness, const harness::Exchange& exchange);

  const simulator::Simulator* simulator_;
  std::span<const Probe> probes_;
  bool around_client_;
  bool counts_retries_ = false;
  std::map<const harness::Harness*, std::list<Stream>> streams_;  ///< Under null, those of all devices together.
  std::vector<std::list<Window>::iterator> windows_;              ///< By probe.
  std::map<std::size_t, std::vector<std::size_t>> since_mark_;
  std::map<std::string, std::vector<std::size_t>> since_fault_;
  Transports used_;
  std::set<std::pair<const harness::Harness*, std::string>> failed_;  ///< Sending one of these again is a retry.
  std::map<const harness::Harness*, std::size_t> lost_connections_;   ///< Opening one after these is a reconnection.
};

}  // namespace crevisim::scenario
