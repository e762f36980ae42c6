#include "host/simulator/log_observer.hpp"

#include "base/os/log.hpp"

namespace crevisim::simulator {
namespace {

/// Ten of a kind pass at once, and then one a second.
constexpr Duration cost_of_a_message = 1s;
constexpr Duration credit = 9 * cost_of_a_message;
constexpr Duration time_between_flushes = 100ms;

/// Numbers and hexadecimal digits are never lower-case letters.
std::size_t kind_of(std::string_view text) {
  std::size_t hash = 0;
  for (const char letter : text) {
    if (letter >= 'a' && letter <= 'z') hash = hash * 31 + static_cast<std::size_t>(letter);
  }
  return hash;
}

}  // namespace

LogObserver::LogObserver(harness::Stage& stage, Scheduler& real_time)
    : real_time_(real_time),
      verbose_(log::enabled(Severity::debug)),
      flush_(real_time,
             [this] {
               if (!log::flush()) flush_.set_after(time_between_flushes);
             }),
      subscription_(stage.observers, *this) {}

void LogObserver::write(Severity severity, std::string_view device, std::string_view text) {
  log::write(severity, device, text);
  flush_.set_no_later_than(real_time_.now() + time_between_flushes);
}

void LogObserver::exchanged(harness::Harness& harness, const harness::Client& client,
                            const harness::Exchange& exchange) {
  if (verbose_ || !exchange.why.empty()) write_exchange(harness, client, exchange);
}

// Out of line, because most exchanges are not logged.
[[gnu::noinline]] void LogObserver::write_exchange(harness::Harness& harness, const harness::Client& client,
                                                   const harness::Exchange& exchange) {
  write_exchange(harness, formatted("{} unit {} {}", to_string(client), exchange.header.unit, to_string(exchange)));
}

void LogObserver::bus_exchanged(harness::Harness& harness, const harness::Client& client,
                                const harness::BusExchange& exchange) {
  if (!verbose_ && exchange.outcome.kind != BusOutcome::Kind::refused) return;
  write_exchange(harness, formatted("{} {}", to_string(client), to_string(exchange)));
}

void LogObserver::write_exchange(harness::Harness& harness, std::string_view line) {
  if (verbose_) return write(Severity::debug, harness.name(), line);
  notice(harness, Severity::info, line);
}

void LogObserver::connection(harness::Harness& harness, const harness::Client& client, harness::ConnectionEvent event,
                             std::string_view why) {
  if (verbose_) write(Severity::debug, harness.name(), formatted("{} {}", to_string(client), to_string(event, why)));
}

void LogObserver::fault_event(harness::Harness& harness, const fault::Fault& fault, fault::Event event) {
  if (event == fault::Event::fired) return;
  notice(harness, Severity::info,
         formatted("fault {} {}: {}", fault.id, name_of(event, fault::event_names), fault.spec.json));
}

void LogObserver::notice(harness::Harness& harness, Severity severity, std::string_view text) {
  write_limited(severity, harness.name(), text);
}

void LogObserver::write_limited(Severity severity, std::string_view device, std::string_view text) {
  if (!log::enabled(severity)) return;
  Allowance& allowance = allowances_[kind_of(text) % allowances_.size()];
  if (allowance.spent_until > real_time_.now() + credit) {
    ++allowance.withheld;
    return;
  }
  allowance.spent_until = std::max(allowance.spent_until, real_time_.now()) + cost_of_a_message;
  const std::size_t withheld = std::exchange(allowance.withheld, 0);
  write(severity, device, withheld == 0 ? std::string(text) : formatted("{} (and {} like it before)", text, withheld));
}

}  // namespace crevisim::simulator
