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

class Scrape {
 public:
  void add(harness::Harness& harness) {
    constexpr auto codes =
        std::to_array<std::string_view>({"other", "1", "2", "3", "4", "5", "6", "7", "8", "9", "10", "11"});
    const harness::Statistics& statistics = harness.statistics();
    add_requests(requests_, harness);
    fates_.add_each(harness, statistics.fates, "outcome", harness::fate_names);
    exceptions_.add_each(harness, statistics.exceptions, "code", codes);
    bad_frames_.add(harness, statistics.bad_frames);
    connection_events_.add_each(harness, statistics.connections, "event", harness::connection_event_names);
    connections_.add(harness, harness.open_connections(Transport::tcp));
    fired_.add_each(harness, statistics.faults_fired, "kind", fault::kind_names);
    faults_.add(harness, static_cast<std::uint64_t>(std::ranges::count(harness.faults(), true, &fault::Fault::active)));
    const Description description = harness.describe();
    up_.add(harness, harness.device().presence().on_network && description.bridge != "lost" ? 1 : 0);
    if (!description.bridge.empty()) bridge_.add(harness, 1, formatted(",answering=\"{}\"", description.bridge));
    if (!description.master.empty()) {
      bus_messages_.add_each(harness, statistics.bus_messages, "outcome", harness::bus_outcome_names);
      bus_sent_.add(harness, statistics.bus_messages_sent);
      bus_state_.add(harness, 1, formatted(",state=\"{}\"", description.master));
    }
    if (const auto& watchdog = description.watchdog) {
      tripped_.add(harness, watchdog->tripped ? 1 : 0);
      trips_.add(harness, watchdog->trips);
    }
  }

  [[nodiscard]] std::string text(Time now) const {
    const std::array all{&requests_,     &fates_,    &exceptions_, &bad_frames_, &connection_events_,
                         &connections_,  &fired_,    &faults_,     &up_,         &bridge_,
                         &bus_messages_, &bus_sent_, &bus_state_,  &tripped_,    &trips_};
    std::string text = Metric("device_time_seconds", "gauge", "Device time since the start.").text() +
                       formatted("crevisim_device_time_seconds {}\n", to_seconds(now.time_since_epoch()));
    std::size_t size = text.size();
    for (const Metric* const metric : all) size += metric->text().size();
    text.reserve(size);
    for (const Metric* const metric : all) text += metric->text();
    return text;
  }

 private:
  Metric requests_{"requests_total", "counter", "Modbus requests that arrived."};
  Metric fates_{"request_outcomes_total", "counter", "What became of the requests."};
  Metric exceptions_{"exceptions_total", "counter", "Exception replies, injected ones included."};
  Metric bad_frames_{"bad_frames_total", "counter", "Noise, wrong checksums and impossible headers."};
  Metric connection_events_{"connection_events_total", "counter", "Connections that were opened, refused or ended."};
  Metric connections_{"connections", "gauge", "Open Modbus/TCP connections."};
  Metric fired_{"faults_fired_total", "counter", "How often faults have fired."};
  Metric faults_{"faults_active", "gauge", "Faults in force."};
  Metric up_{"device_up", "gauge", "1 while the device answers on the network."};
  Metric bridge_{"bridge", "gauge", "Who answers for a bridged rack: virtual, real or lost."};
  Metric bus_messages_{"bus_messages_total", "counter", "Messages that arrived on the native bus."};
  Metric bus_sent_{"bus_messages_sent_total", "counter", "Messages that left on the native bus."};
  Metric bus_state_{"bus_state", "gauge", "How the native bus stands with its master."};
  Metric tripped_{"watchdog_tripped", "gauge", "1 while the watchdog error stands."};
  Metric trips_{"watchdog_trips", "gauge", "The device's own count of watchdog trips, which clients can clear."};
};

}  // namespace

void gather_metrics(const simulator::Simulator& simulator, std::function<void(std::string)> done) {
  const auto scrape = std::make_shared<Scrape>();
  simulator.visit_devices([scrape, &simulator](std::size_t device) { scrape->add(simulator.device(device)); },
                          [scrape, &simulator, done = std::move(done)] { done(scrape->text(simulator.now())); });
}

}  // namespace crevisim::control
