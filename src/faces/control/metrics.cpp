#include "faces/control/metrics.hpp"

namespace crevisim::control {
namespace {

/// One metric's lines. Device names are identifiers and the other labels our own, so none needs escaping.
class Metric {
 public:
  Metric(std::string_view name, std::string_view type, std::string_view help)
      : name_(name), text_(formatted("# HELP crevisim_{0} {2}\n# TYPE crevisim_{0} {1}\n", name, type, help)) {}

  void add(const harness::Harness& harness, std::uint64_t value, std::string_view labels = "") {
    text_ += formatted("crevisim_{}{{device=\"{}\"{}}} {}\n", name_, harness.name(), labels, value);
  }

  void add_each(const harness::Harness& harness, std::span<const std::uint64_t> values, std::string_view label,
                Names names) {
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (values[i] > 0) add(harness, values[i], formatted(",{}=\"{}\"", label, names[i]));
    }
  }

  [[nodiscard]] const std::string& text() const { return text_; }

 private:
  std::string_view name_;
  std::string text_;
};

void add_requests(Metric& metric, const harness::Harness& harness) {
  const auto& requests = harness.statistics().requests;
  for (std::size_t transport = 0; transport < requests.size(); ++transport) {
    for (std::size_t function = 0; function < requests[transport].size(); ++function) {
      if (requests[transport][function] == 0) continue;
      metric.add(harness, requests[transport][function],
                 formatted(R"(,transport="{}",function="{}")", transport_names[transport],
                           function < modbus::known_functions.size() ? std::to_string(modbus::known_functions[function])
                                                                     : "other"));
    }
  }
}

}  // namespace

std::string metrics_of(const simulator::Simulator& simulator) {
  constexpr auto codes =
      std::to_array<std::string_view>({"other", "1", "2", "3", "4", "5", "6", "7", "8", "9", "10", "11"});
  Metric requests("requests_total", "counter", "Modbus requests that arrived.");
  Metric fates("request_outcomes_total", "counter", "What became of the requests.");
  Metric exceptions("exceptions_total", "counter", "Exception replies, injected ones included.");
  Metric bad_frames("bad_frames_total", "counter", "Noise, wrong checksums and impossible headers.");
  Metric connection_events("connection_events_total", "counter", "Connections that were opened, refused or ended.");
  Metric connections("connections", "gauge", "Open Modbus/TCP connections.");
  Metric fired("faults_fired_total", "counter", "How often faults have fired.");
  Metric faults("faults_active", "gauge", "Faults in force.");
  Metric up("device_up", "gauge", "1 while the device answers on the network.");
  Metric bridge("bridge", "gauge", "Who answers for a bridged rack: virtual, real or lost.");
  Metric bus_messages("bus_messages_total", "counter", "Messages that arrived on the native bus.");
  Metric bus_sent("bus_messages_sent_total", "counter", "Messages that left on the native bus.");
  Metric bus_state("bus_state", "gauge", "How the native bus stands with its master.");
  Metric tripped("watchdog_tripped", "gauge", "1 while the watchdog error stands.");
  Metric trips("watchdog_trips", "gauge", "The device's own count of watchdog trips, which clients can clear.");
  for (std::size_t index = 0; index < simulator.device_count(); ++index) {
    harness::Harness& harness = simulator.device(index);
    const harness::Statistics& statistics = harness.statistics();
    add_requests(requests, harness);
    fates.add_each(harness, statistics.fates, "outcome", harness::fate_names);
    exceptions.add_each(harness, statistics.exceptions, "code", codes);
    bad_frames.add(harness, statistics.bad_frames);
    connection_events.add_each(harness, statistics.connections, "event", harness::connection_event_names);
    connections.add(harness, harness.open_connections(Transport::tcp));
    fired.add_each(harness, statistics.faults_fired, "kind", fault::kind_names);
    faults.add(harness, static_cast<std::uint64_t>(std::ranges::count(harness.faults(), true, &fault::Fault::active)));
    const Description description = harness.describe();
    up.add(harness, harness.device().presence().on_network && description.bridge != "lost" ? 1 : 0);
    if (!description.bridge.empty()) bridge.add(harness, 1, formatted(",answering=\"{}\"", description.bridge));
    if (!description.master.empty()) {
      bus_messages.add_each(harness, statistics.bus_messages, "outcome", harness::bus_outcome_names);
      bus_sent.add(harness, statistics.bus_messages_sent);
      bus_state.add(harness, 1, formatted(",state=\"{}\"", description.master));
    }
    if (const auto& watchdog = description.watchdog) {
      tripped.add(harness, watchdog->tripped ? 1 : 0);
      trips.add(harness, watchdog->trips);
    }
  }
  std::string text = Metric("device_time_seconds", "gauge", "Device time since the start.").text() +
                     formatted("crevisim_device_time_seconds {}\n", to_seconds(simulator.now().time_since_epoch()));
  for (const Metric* const metric :
       {&requests, &fates, &exceptions, &bad_frames, &connection_events, &connections, &fired, &faults, &up, &bridge,
        &bus_messages, &bus_sent, &bus_state, &tripped, &trips}) {
    text += metric->text();
  }
  return text;
}

}  // namespace crevisim::control
