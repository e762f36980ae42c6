#include "faces/scenario/journal.hpp"

namespace crevisim::scenario {
namespace {

constexpr std::size_t entries_of_a_kind = 10;

}  // namespace

void Journal::remember(Entry entry) {
  std::deque<Entry>& kind = entry.client ? exchanges_ : events_;
  entry.time = entry.harness->now();
  entry.number = ++entries_;
  if (kind.size() == entries_of_a_kind) kind.pop_front();
  kind.push_back(std::move(entry));
}

void Journal::note(const harness::Harness& harness, std::string event) {
  remember({.harness = &harness, .text = std::move(event)});
}

void Journal::exchanged(harness::Harness& harness, const harness::Client& client, const harness::Exchange& exchange) {
  remember({&harness,
            client,
            std::string(exchange.why),
            {exchange.request.begin(), exchange.request.end()},
            {exchange.reply.begin(), exchange.reply.end()},
            exchange.fate,
            exchange.faults});
}

void Journal::bus_exchanged(harness::Harness& harness, const harness::Client& client,
                            const harness::BusExchange& exchange) {
  remember({&harness, client, to_string(exchange)});
}

void Journal::connection(harness::Harness& harness, const harness::Client& client, harness::ConnectionEvent event,
                         std::string_view why) {
  remember({&harness, client, to_string(event, why)});
}

void Journal::fault_event(harness::Harness& harness, const fault::Fault& fault, fault::Event event) {
  if (event == fault::Event::fired) return;
  note(harness, formatted("fault {}: {}", name_of(event, fault::event_names), fault.spec.json.substr(0, 200)));
}

void Journal::notice(harness::Harness& harness, Severity /*severity*/, std::string_view text) {
  note(harness, std::string(text));
}

std::vector<std::string> Journal::lines() const {
  std::vector<Entry> entries;
  std::ranges::merge(exchanges_, events_, std::back_inserter(entries), {}, &Entry::number, &Entry::number);
  std::vector<std::string> lines;
  for (const Entry& entry : entries) {
    const std::string what =
        entry.request.empty()
            ? entry.text
            : to_string(harness::Exchange{{}, entry.request, entry.reply, entry.text, entry.fate, entry.faults});
    const auto time = std::chrono::floor<std::chrono::milliseconds>(entry.time.time_since_epoch());
    lines.push_back(printable(formatted("{:9.3f} s  {} {} {}", to_seconds(time), entry.harness->name(),
                                        entry.client ? to_string(*entry.client) : "**", what)));
  }
  return lines;
}

}  // namespace crevisim::scenario
