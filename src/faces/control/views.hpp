#pragma once

#include <nlohmann/json.hpp>

#include "host/simulator/simulator.hpp"

/// What the API says of things, as JSON.
namespace crevisim::control {

using Json = nlohmann::ordered_json;

/// Compact, and valid whatever bytes its strings hold.
std::string text_of(const Json& value);

/// "value", and "quantity" where there is one.
void add_reading(Json& object, const SignalInfo& signal, const Reading& reading);
Json signal_view(harness::Harness& harness, SignalId signal);
Json signals_view(harness::Harness& harness);
Json fault_view(const fault::Fault& fault);
Json faults_view(const harness::Harness& harness);
Json client_view(const harness::Client& client);
Json exchange_view(const harness::Client& client, const harness::BusExchange& exchange);
Json exchange_view(const harness::Client& client, const harness::Exchange& exchange);
/// At most the `last` exchanges, and the warnings.
Json traffic_view(const simulator::Simulator& simulator, std::size_t device, std::size_t last);
Json clock_view(const simulator::Simulator& simulator);
Json device_summary(const simulator::Simulator& simulator, std::size_t device);
Json device_view(const simulator::Simulator& simulator, std::size_t device, bool with_signals);

}  // namespace crevisim::control
