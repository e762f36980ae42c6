#include "rig/harness/observer.hpp"

#include "wire/modbus/describe.hpp"

namespace crevisim::harness {
namespace {

std::string note_on(fault::Kinds faults) {
  return faults.empty() ? "" : formatted(" [fault: {}]", listed(faults.names(fault::kind_names), "and"));
}

}  // namespace

std::string to_string(const Client& client) {
  const std::string_view transport = name_of(client.transport, transport_names);
  return client.peer.port == 0 ? std::string(transport)
                               : formatted("{} {}", transport, crevisim::to_string(client.peer));
}

std::string to_string(ConnectionEvent event, std::string_view why) {
  std::string text(name_of(event, connection_event_names));
  std::ranges::replace(text, '_', ' ');
  return why.empty() ? text : formatted("{}: {}", text, why);
}

std::string outcome_of(const Exchange& exchange) {
  std::string text;
  switch (exchange.fate) {
    case Fate::answered: text = modbus::describe_reply(exchange.request, exchange.reply); break;
    case Fate::broadcast: text = "no reply to a broadcast"; break;
    case Fate::unreachable: text = "no reply: the device is off, starting or unplugged"; break;
    case Fate::overrun: text = "no reply: too many earlier replies are still waiting"; break;
    case Fate::dropped: text = "lost on the way"; break;
    case Fate::reply_dropped: text = "carried out, but the reply was lost"; break;
    case Fate::disconnected: text = "the connection was ended instead"; break;
  }
  if (!exchange.why.empty()) text += formatted(": {}", exchange.why);
  return text + note_on(exchange.faults);
}

std::string outcome_of(const BusExchange& exchange) {
  const BusOutcome::Kind kind = exchange.outcome.kind;
  const bool answered = kind == BusOutcome::Kind::taken || kind == BusOutcome::Kind::refused;
  return (answered ? "" : formatted("{}: ", name_of(kind, bus_outcome_names))) + exchange.outcome.answer +
         note_on(exchange.faults);
}

std::string to_string(const BusExchange& exchange) {
  return formatted("{} -> {}", exchange.outcome.asked, outcome_of(exchange));
}

std::string to_string(const Exchange& exchange) {
  return formatted("{} -> {}", modbus::describe_request(exchange.request), outcome_of(exchange));
}

}  // namespace crevisim::harness
