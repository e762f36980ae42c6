#include "faces/control/views.hpp"

#include "devices/device/user_units.hpp"
#include "rig/harness/session.hpp"
#include "wire/modbus/describe.hpp"

namespace crevisim::control {
namespace {

Json address_view(const ChannelAddress& address) {
  Json view{{"register", address.first_register}, {"bit", address.bit_in_register}, {"bits", address.bits}};
  if (address.output) view["output"] = true;
  if (address.bit_address) view[address.input_register ? "discrete_input" : "coil"] = *address.bit_address;
  return view;
}

/// A device's own LEDs stand last among its signals.
Json leds_view(harness::Harness& harness) {
  auto first = static_cast<SignalId>(harness.device().signal_count());
  const auto is_own = [&](SignalId signal) {
    return !harness.device().signal_info(signal).address && harness.device().signal_info(signal).slot == 0;
  };
  while (first > 0 && is_own(first - 1)) --first;
  Json leds = Json::object();
  for (SignalId signal = first; signal < harness.device().signal_count(); ++signal) {
    const SignalInfo info = harness.device().signal_info(signal);
    if (info.type == SignalType::led) leds[info.name.substr(info.name.find('.') + 1)] = harness.read(signal).text;
  }
  return leds;
}

Json part_view(const harness::Harness& harness, std::size_t part) {
  Json view{{"name", harness.signals().part(part).name}, {"kind", harness.signals().part(part).kind}};
  if (const auto belt = harness.signals().belt(part, harness.now())) {
    view["belt"] = {{"length_mm", belt->length_mm},
                    {"item_mm", belt->item_mm},
                    {"sensors_mm", belt->sensors_mm},
                    {"items_mm", belt->items_mm}};
  }
  return view;
}

Json summary_of(const simulator::Simulator& simulator, std::size_t device, const Description& description) {
  harness::Harness& harness = simulator.device(device);
  Json view{{"name", harness.name()},
            {"adapter", description.model},
            {"state", description.state},
            {"modules", description.models()}};
  for (const auto& [key, where] : simulator.endpoints(device)) view[key] = where;
  if (!description.bridge.empty()) view["bridge"] = description.bridge;
  view["troubles"] = Json::array();
  for (const auto& [what, remedy] : description.troubles)
    view["troubles"].push_back({{"what", what}, {"remedy", remedy}});
  view["leds"] = leds_view(harness);
  view["connections"] = harness.open_connections(Transport::tcp);
  view["active_faults"] = std::ranges::count(harness.faults(), true, &fault::Fault::active);
  for (const harness::Scanner* const scanner : simulator.scanners(device)) {
    if (const std::string why = scanner->failure(); !why.empty())
      view[scanner->is_logic() ? "logic_error" : "program_error"] = why;
  }
  view["requests"] = harness.statistics().request_count();
  return view;
}

}  // namespace

std::string text_of(const Json& value) { return value.dump(-1, ' ', false, Json::error_handler_t::replace); }

void add_reading(Json& object, const SignalInfo& signal, const Reading& reading) {
  object["value"] = reading.is_text() ? Json(reading.text) : Json(reading.raw);
  if (reading.is_text()) return;
  if (reading.quantity && signal.unit != Unit::number) object["quantity"] = to_string(*reading.quantity);
  if (reading.quantity && signal.unit == Unit::number && reading.quantity->value != static_cast<double>(reading.raw))
    object["value"] = reading.quantity->value;
  if (const std::string scaled = scaled_text(signal, reading); !scaled.empty()) object["scaled"] = scaled;
}

Json signal_view(harness::Harness& harness, SignalId signal) {
  const SignalInfo info = harness.signals().signal_info(signal);
  Json view{{"name", info.name}};
  if (!info.alias.empty()) view["alias"] = info.alias;
  if (!info.tag.empty()) view["tag"] = info.tag;
  add_reading(view, info, harness.read(signal));
  view["type"] = name_of(info.type, signal_type_names);
  view["writable"] = info.writable;
  if (info.slot > 0) view["slot"] = info.slot;
  if (!info.part.empty()) view["part"] = info.part;
  if (!info.variable_type.empty()) view["variable_type"] = info.variable_type;
  if (!info.meaning.description.empty()) view["description"] = info.meaning.description;
  if (!info.meaning.unit.empty()) view["scale"]["unit"] = info.meaning.unit;
  if (const auto& scale = info.meaning.scale; scale && scale->has_ends) {
    view["scale"]["min"] = scale->min;
    view["scale"]["max"] = scale->max;
  }
  if (info.states.empty() && info.unit != Unit::number)
    view["raw_range"] = {std::llround(info.raw.low), std::llround(info.raw.high)};
  if (info.unit != Unit::raw && info.unit != Unit::number) view["unit"] = name_of(info.unit, unit_names);
  if (info.range) view["range"] = {info.range->low, info.range->high};
  if (info.address) view["address"] = address_view(*info.address);
  if (info.shares_bits) view["shares_bits"] = true;
  if (const auto* const generator = harness.sources().generator(signal))
    view["generator"] = Json::parse(generator->json);
  if (harness.sources().troubles().is_stuck(signal)) view["stuck"] = true;
  return view;
}

Json signals_view(harness::Harness& harness) {
  Json signals = Json::array();
  for (SignalId signal = 0; signal < harness.signals().signal_count(); ++signal)
    signals.push_back(signal_view(harness, signal));
  return signals;
}

Json fault_view(const fault::Fault& fault) {
  Json view{{"id", fault.id}};
  const Json written = Json::parse(fault.spec.json);
  for (const auto& [key, value] : written.items()) view[lower(key)] = value;
  view["kind"] = name_of(fault.spec.kind, fault::kind_names);
  view["active"] = fault.active;
  view["fired"] = fault.fired;
  if (!fault.spec.warning.empty()) view["warning"] = fault.spec.warning;
  return view;
}

Json faults_view(const harness::Harness& harness) {
  Json faults = Json::array();
  for (const fault::Fault& fault : harness.faults()) faults.push_back(fault_view(fault));
  return faults;
}

Json client_view(const harness::Client& client) {
  Json view{{"client", client.id}, {"transport", name_of(client.transport, transport_names)}};
  if (client.peer.port != 0) view["peer"] = to_string(client.peer);
  return view;
}

Json exchange_view(const harness::Client& client, const harness::Exchange& exchange) {
  Json view = client_view(client);
  view["unit"] = exchange.header.unit;
  view["function"] = exchange.request[0];
  view["request"] = hex(exchange.request);
  view["reply"] = hex(exchange.reply);
  view["fate"] = name_of(exchange.fate, harness::fate_names);
  if (const auto code = modbus::exception_in(exchange.reply)) view["exception"] = static_cast<int>(*code);
  if (!exchange.why.empty()) view["why"] = exchange.why;
  if (!exchange.faults.empty()) view["faults"] = exchange.faults.names(fault::kind_names);
  view["asked"] = modbus::describe_request(exchange.request);
  view["outcome"] = outcome_of(exchange);
  return view;
}

Json exchange_view(const harness::Client& client, const harness::BusExchange& exchange) {
  constexpr std::size_t most_bytes_shown = 256;
  Json view = client_view(client);
  view["request"] = hex(exchange.message.first(std::min(exchange.message.size(), most_bytes_shown)));
  view["fate"] = name_of(exchange.outcome.kind, harness::bus_outcome_names);
  if (!exchange.faults.empty()) view["faults"] = exchange.faults.names(fault::kind_names);
  view["asked"] = exchange.outcome.asked;
  view["outcome"] = outcome_of(exchange);
  return view;
}

Json traffic_view(const simulator::Simulator& simulator, std::size_t device, std::size_t last) {
  using simulator::Journal;
  harness::Harness& harness = simulator.device(device);
  std::vector<Journal::Entry> entries = simulator.journal().traffic(harness);
  std::erase_if(entries,
                [](const auto& entry) { return std::holds_alternative<Journal::ConnectionChange>(entry.what); });
  Json view{{"traffic", Json::array()},
            {"complete", simulator.journal().lost_until(harness) == 0 && entries.size() <= last},
            {"warnings", Json::array()}};
  for (const Journal::Entry& entry : std::span(entries).last(std::min(last, entries.size()))) {
    Json event{
        {"time_ms", to_milliseconds(entry.moment.time)}, {"device", harness.name()}, {"number", entry.moment.number}};
    const auto* const exchange = std::get_if<harness::Exchange>(&entry.what);
    event.update(exchange != nullptr ? exchange_view(entry.client, *exchange)
                                     : exchange_view(entry.client, std::get<harness::BusExchange>(entry.what)));
    view["traffic"].push_back(std::move(event));
  }
  for (const auto& [moment, about, text, severity] : simulator.journal().warnings()) {
    if (about == &harness)
      view["warnings"].push_back(
          {{"time_ms", to_milliseconds(moment.time)}, {"level", name_of(severity, severity_names)}, {"text", text}});
  }
  return view;
}

Json clock_view(const simulator::Simulator& simulator) {
  return {{"clock", simulator.clock() == simulator::Clock::real ? "real" : "manual"},
          {"time_ms", to_milliseconds(simulator.now())}};
}

Json device_summary(const simulator::Simulator& simulator, std::size_t device) {
  return summary_of(simulator, device, simulator.device(device).describe());
}

Json device_view(const simulator::Simulator& simulator, std::size_t device, bool with_signals) {
  harness::Harness& harness = simulator.device(device);
  const Description description = harness.describe();
  Json view = summary_of(simulator, device, description);
  view["description"] = description.description;
  view["ethernet"] = description.has_ethernet;
  view["changeable"] = simulator.allows_changes();
  view["revision"] = harness.revision();
  view.update(clock_view(simulator));
  view["facts"] = Json::object();
  for (const auto& [key, value] : description.facts) view["facts"][key] = value;
  view["slots"] = Json::array();
  for (const Description::Slot& slot : description.slots) {
    view["slots"].push_back({{"slot", view["slots"].size() + 1},
                             {"model", slot.model},
                             {"kind", slot.kind},
                             {"description", slot.description},
                             {"evidence", slot.evidence},
                             {"present", slot.present},
                             {"parameters", slot.parameters}});
    if (slot.port) view["slots"].back()["port"] = *slot.port;
  }
  if (!description.display.empty()) view["display"] = description.display;
  view["images"] = Json::object();
  for (const Description::Image& image : description.images)
    view["images"][image.name] = {{"register", image.first_register}, {"words", image.words}};
  if (const auto& watchdog = description.watchdog) {
    view["watchdog"] = {{"time_ms", to_milliseconds(watchdog->time)},
                        {"left_ms", to_milliseconds(watchdog->left)},
                        {"tripped", watchdog->tripped},
                        {"trips", watchdog->trips}};
  }
  view["clients"] = Json::array();
  for (const harness::Session* const session : harness.sessions()) {
    if (session->is_open() && session->client().transport != Transport::udp)
      view["clients"].push_back(client_view(session->client()));
  }
  view["parts"] = Json::array();
  for (std::size_t part = 0; part < harness.signals().part_count(); ++part)
    view["parts"].push_back(part_view(harness, part));
  view["faults"] = faults_view(harness);
  if (with_signals) view["signals"] = signals_view(harness);
  return view;
}

}  // namespace crevisim::control
