#pragma once

#include <array>
#include <cstdint>
#include <numeric>

#include "rig/harness/observer.hpp"
#include "wire/modbus/request.hpp"

namespace crevisim::harness {

/// Counts since the simulator started. Unlike a device's own counters, nothing clears them.
struct Statistics {
  /// Known functions in the order of modbus::known_functions, then all others.
  using ByFunction = std::array<std::uint64_t, modbus::known_functions.size() + 1>;
  /// By code; 0 stands for all codes above these.
  using ByException = std::array<std::uint64_t, 12>;

  std::array<ByFunction, transport_names.size()> requests{};
  ByException exceptions{};
  std::array<std::uint64_t, fate_names.size()> fates{};
  std::array<std::uint64_t, connection_event_names.size()> connections{};
  std::array<std::uint64_t, fault::kind_names.size()> faults_fired{};
  std::uint64_t bad_frames = 0;
  std::array<std::uint64_t, bus_outcome_names.size()> bus_messages{};
  std::uint64_t bus_messages_sent = 0;

  [[nodiscard]] std::uint64_t request_count() const {
    return std::accumulate(fates.begin(), fates.end(), std::uint64_t{0});
  }

  void count(Transport transport, const Exchange& exchange) {
    ++requests[static_cast<int>(transport)][modbus::function_indexes[exchange.request[0]]];
    ++fates[static_cast<int>(exchange.fate)];
    if (exchange.reply.size() != 2 || (exchange.reply[0] & modbus::exception_flag) == 0) return;
    const std::size_t code = exchange.reply[1];
    ++exceptions[code < exceptions.size() ? code : 0];
  }
};

}  // namespace crevisim::harness
