#include "faces/scenario/player.hpp"

#include "base/core/error.hpp"
#include "devices/device/user_units.hpp"
#include "faces/scenario/flaws.hpp"

namespace crevisim::scenario {
namespace {

/// After this many steps in no time, the loop gets a turn.
constexpr std::size_t steps_in_a_slice = 1000;

Progress passed() { return Progress(std::in_place); }
Progress failed(Mismatch mismatch) { return Progress(std::in_place, std::move(mismatch)); }

std::string setting_text(const SignalInfo& signal, const stimulus::Source& source) {
  constexpr auto switches =
      std::to_array<std::array<std::string_view, 3>>({{"link", "cable pulled", "cable plugged in"},
                                                      {"power", "power cut", "power on"},
                                                      {"field_power", "field power lost", "field power on"}});
  if (const auto* const string = std::get_if<std::string>(&source))
    return formatted("set {} = {}", signal.label(), quote(*string));
  const auto* const level = std::get_if<Level>(&source);
  std::string text = formatted(
      "set {} = {}", signal.label(),
      level != nullptr ? to_string(signal, *level) : std::get<stimulus::Generator>(source).json.substr(0, 200));
  for (const auto& [name, off, on] : switches) {
    if (level != nullptr && signal.name == name) return formatted("{} ({})", level->value == 0 ? off : on, text);
  }
  return text;
}

}  // namespace

Player::Player(simulator::Simulator& simulator, const Scenario& scenario, Company company,
               std::function<void(const std::optional<Failure>&)> done)
    : simulator_(simulator),
      hold_(simulator.hold()),
      scenario_(scenario),
      company_(company),
      done_(std::move(done)),
      faults_(simulator),
      traffic_(simulator, scenario, company != Company::alone),
      started_(now()),
      deadline_(*simulator.stage().device_time, [this] { stir(); }),
      stirred_(
          *simulator.stage().line_time, [this] { proceed(); }, Timer::last_turn),
      stirred_in_advance_(
          *simulator.stage().device_time, [this] { proceed(); }, Timer::last_turn),
      report_(*simulator.stage().line_time, [this] {
        clients_.clear();
        done_(failure_);
      }) {
  subscription_.emplace(simulator.stage().observers, static_cast<harness::Observer&>(*this));
  watch_.emplace(simulator.stage().watchers, static_cast<harness::Watcher&>(*this));
  for (const Step& step : scenario.steps) {
    if (const Caller* const caller = caller_of(step)) simulator.device(caller->device).serves(caller->transport);
  }
}

Player::~Player() {
  finished_ = true;
  subscription_.reset();
  watch_.reset();
  clients_.clear();
}

/// Goes on as soon as whatever has called this is done, and so is all else that is due at this instant.
void Player::stir() {
  if (finished_) return;
  // Only one of the two clocks may be running: a manual one in the midst of an advance, or else the real one.
  stirred_.set_no_later_than(simulator_.stage().line_time->now());
  stirred_in_advance_.set_no_later_than(now());
}

void Player::proceed() {
  stirred_.cancel();
  stirred_in_advance_.cancel();
  for (std::size_t run = 0; !finished_; ++run) {
    if (played_every_step()) return finish(untested());
    if (run == steps_in_a_slice) return stir();
    const bool beginning = !std::exchange(begun_, true);
    if (beginning) {
      began_ = now();
      traffic_.step_begins(scenario_.steps[step_], now());
    }
    Progress progress;
    try {
      progress = std::visit([&](const auto& what) { return play(what, beginning); }, scenario_.steps[step_].what);
    } catch (const Error& error) {
      progress = failed({"the step to be possible", error.what()});
    }
    if (!progress || finished_) return;
    if (*progress) return finish(blame(**progress));
    expectation_.reset();
    deadline_.cancel();
    begun_ = false;
    ++step_;
  }
}

void Player::finish(std::optional<Failure> failure) {
  if (std::exchange(finished_, true)) return;
  deadline_.cancel();
  failure_ = std::move(failure);
  report_.set(simulator_.stage().line_time->now());
}

Failure Player::failure_at(std::size_t step, const Mismatch& mismatch) const {
  const Step& blamed = scenario_.steps[std::min(step, scenario_.steps.size() - 1)];
  const bool lonely =
      company_ != Company::alone && !client_came_ && (company_ != Company::joined || !scenario_.probes.empty());
  return {blamed.place,
          blamed.text,
          mismatch,
          now(),
          simulator_.journal().lines(),
          lonely ? "no client had reached a rack by then" : ""};
}

std::optional<Failure> Player::idle_fault(bool only_ended) const {
  const std::optional<Flaw> idle = faults_.first_idle(only_ended);
  if (!idle) return std::nullopt;
  return failure_at(idle->step,
                    {R"(the fault to fire (one that need not is "optional": true))", "it never fired: " + idle->why});
}

/// Every step has passed. That is worth nothing if a fault or a check never met the traffic that it is about.
std::optional<Failure> Player::untested() const {
  if (auto idle = idle_fault(company_ == Company::live)) return idle;
  if (company_ == Company::alone || expects_no_client(scenario_)) return std::nullopt;
  for (const Probe& probe : scenario_.probes) {
    const auto because = [&](std::string_view why) { return failure_at(probe.step, {"", std::string(why)}); };
    if (company_ != Company::joined && !judged_in_time_.contains(probe.step) &&
        !says_that_nobody_came(scenario_, probe.step))
      return because(judged_too_early);
    if (!client_came_) return because(nobody_came);
    if (traffic_.is_blind(probe))
      return because(
          "this match can be met only over Modbus, and the client used only the native bus; there, a match can name "
          "the transport or an output");
  }
  return std::nullopt;
}

void Player::client_ended() {
  client_has_ended_ = true;
  look_again(simulator_.device(0));
}

void Player::look_again(const harness::Harness& harness) {
  if (finished_ || !expectation_) return;
  expectation_->look_at(harness);
  if (expectation_->deadline() <= now()) return stir();
  deadline_.set(expectation_->deadline());
}

void Player::exchanged(harness::Harness& harness, const harness::Client& client, const harness::Exchange& exchange) {
  client_came_ = client_came_ || !client.scripted;
  if (finished_) return;
  traffic_.exchanged(harness, client, exchange, now());
  if (traffic_.overflowed()) {
    return limit_passed(
        harness,
        formatted(
            "retries can no longer be counted, because the limit of {} different requests that have failed is reached",
            TrafficCounts::most_failed_requests));
  }
  look_again(harness);
}

void Player::bus_exchanged(harness::Harness& harness, const harness::Client& client,
                           const harness::BusExchange& exchange) {
  client_came_ = true;
  traffic_.bus_exchanged(harness, client, exchange, now());
  look_again(harness);
}

void Player::connection(harness::Harness& harness, const harness::Client& client, harness::ConnectionEvent event,
                        std::string_view /*why*/) {
  client_came_ = client_came_ || !client.scripted;
  traffic_.connection(harness, client, event, false);
  look_again(harness);
}

void Player::shared_connection(harness::Harness& harness, const harness::Client& client,
                               harness::ConnectionEvent event) {
  traffic_.connection(harness, client, event, true);
  look_again(harness);
}

void Player::changed(harness::Harness& harness) { look_again(harness); }

// A fault on cyclic data fires with no message coming in. Its request, if it has one, is yet to be counted.
void Player::fault_event(harness::Harness& /*harness*/, const fault::Fault& /*fault*/, fault::Event event) {
  if (event == fault::Event::fired && expectation_) stir();
}

void Player::limit_passed(harness::Harness& /*harness*/, std::string_view text) {
  if (!finished_) finish(blame({"", std::string(text)}));
}

void Player::start() {
  if (company_ == Company::joined) catch_up();
  for (std::size_t device = 0; simulator_.stage().has_a_program_failed && device < simulator_.device_count();
       ++device) {
    for (harness::Scanner* const scanner : simulator_.scanners(device)) {
      if (!scanner->failure().empty() && !scanner->is_failure_accepted()) program_failed(*scanner);
    }
  }
  proceed();
}

void Player::catch_up() {
  using Entry = simulator::Journal::Entry;
  const simulator::Journal& journal = simulator_.journal();
  std::set<std::size_t> devices;
  for (const Probe& probe : scenario_.probes) devices.insert(probe.device.value());
  if (const auto* const added = scenario_.steps.front().as<AddFault>()) devices.insert(added->device);
  std::vector<Entry> entries;
  for (const std::size_t device : devices)
    std::ranges::move(journal.traffic(simulator_.device(device)), std::back_inserter(entries));
  std::ranges::sort(entries, {}, [](const Entry& entry) { return entry.moment.number; });
  auto next = entries.begin();
  for (; step_ + 1 < scenario_.steps.size(); ++step_) {
    const AddFault& added = *scenario_.steps[step_].as<AddFault>();
    const auto [number, time] = journal.injected(simulator_.device(added.device), added.in_place.value());
    while (next != entries.end() && next->moment.number < number) recall(*next++);
    traffic_.step_begins(scenario_.steps[step_], time);
    faults_.inject(step_, added);
  }
  while (next != entries.end()) recall(*next++);
}

void Player::recall(const simulator::Journal::Entry& entry) {
  const auto& [moment, device, client, what] = entry;
  const auto* const change = std::get_if<simulator::Journal::ConnectionChange>(&what);
  client_came_ = client_came_ || !client.scripted;
  if (change != nullptr) return traffic_.connection(*device, client, change->event, change->is_shared);
  if (const auto* const exchange = std::get_if<harness::Exchange>(&what)) {
    traffic_.exchanged(*device, client, *exchange, moment.time);
    return faults_.exchanged(*device, client, *exchange);
  }
  traffic_.bus_exchanged(*device, client, std::get<harness::BusExchange>(what), moment.time);
  faults_.bus_exchanged(*device, client, std::get<harness::BusExchange>(what));
}

// A stopped program leaves its outputs off and its variables as they were, which many checks would accept.
void Player::program_failed(harness::Scanner& scanner) {
  harness::Harness& home = scanner.home();
  const auto allows_it = [&](const Check& check) {
    const auto* const led = std::get_if<SignalCheck>(&check.what);
    return led != nullptr && &simulator_.device(led->signal.device) == &home &&
           led->signal.signal == home.signals().find_signal("led.RUN") &&
           (led->state == name_of(Led::flashing_red, led_names) ? !led->bounds.negated
                                                                : led->bounds.negated && led->state == "green");
  };
  const bool is_expected = !scanner.is_logic() && std::ranges::any_of(scenario_.steps, [&](const Step& step) {
    return step.as<Expect>() != nullptr && std::ranges::any_of(step.as<Expect>()->checks, allows_it);
  });
  if (is_expected) scanner.accept_failure();
  if (is_expected || finished_) return;
  finish(blame(
      {"", scanner.failure() + (scanner.is_logic() ? "" : R"(; if that is meant, expect "led.RUN": "flashing_red")")}));
}

ScriptedClient& Player::connect(const Caller& caller) {
  clients_.erase(caller);
  return clients_.try_emplace(caller, simulator_.device(caller.device), caller.transport, [this] { stir(); })
      .first->second;
}

Progress Player::play(const Ask& ask, bool beginning) {
  if (beginning) {
    const auto known = clients_.find(ask.caller);
    // Like most clients it reconnects by itself, unless the closing is the very thing to be seen.
    const bool keeps = known != clients_.end() &&
                       (!known->second.closed() ||
                        (ask.expected && ask.expected->kind == ExpectedReply::Kind::closed) || ask.bytes.empty());
    ScriptedClient& client = keeps ? known->second : connect(ask.caller);
    deadline_.set(now() + ask.timeout);
    if (ask.framed) {
      client.send_frame(ask.bytes);
    } else {
      client.send_request(ask.bytes, ask.unit);
    }
  }
  if (!ask.expected) return passed();
  ScriptedClient& client = clients_.at(ask.caller);
  const Received received = ask.framed ? client.frame(ask.expected->pattern.size()) : client.reply();
  if (!received.final && now() < began_ + ask.timeout) return std::nullopt;
  client.consume();
  return judge_reply(ask, *ask.expected, received);
}

Progress Player::play(const Connect& connect, bool /*beginning*/) {
  const bool refused = this->connect(connect.caller).closed();
  if (refused == connect.refused) return passed();
  return failed({connect.refused ? "the connection to be refused" : "the connection to be accepted",
                 refused ? "it was refused" : "it was accepted"});
}

Progress Player::play(const Disconnect& disconnect, bool /*beginning*/) {
  if (clients_.erase(disconnect.caller) > 0) return passed();
  return failed({formatted("the client {} to have connected", quote(disconnect.caller.name)), "it has not"});
}

Progress Player::play(const Set& set, bool /*beginning*/) {
  for (const auto& [signal, source] : set.signals) {
    harness::Harness& harness = simulator_.device(signal.device);
    simulator_.journal().note(harness, setting_text(harness.signals().signal_info(signal.signal), source));
    harness.set(signal.signal, source);
  }
  return passed();
}

Progress Player::play(const Wait& wait, bool beginning) {
  if (beginning) deadline_.set(now() + wait.time);
  return now() >= began_ + wait.time ? passed() : std::nullopt;
}

Progress Player::play(const AddFault& add, bool /*beginning*/) {
  faults_.inject(step_, add);
  return passed();
}

Progress Player::play(const Clear& clear, bool /*beginning*/) {
  faults_.clear(clear);
  return passed();
}

Progress Player::play(const Act& act, bool /*beginning*/) {
  simulator_.journal().note(simulator_.device(act.device), formatted("action {}", name_of(act.action, action_names)));
  simulator_.device(act.device).act(act.action);
  return passed();
}

Progress Player::play(const Expect& expect, bool beginning) {
  if (beginning) expectation_.emplace(expect, Evidence{&simulator_, &traffic_, &faults_, &client_has_ended_});
  Progress progress = expectation_->conclude();
  if (!progress) {
    deadline_.set(expectation_->deadline());
    return progress;
  }
  if (client_came_ || now() > started_) judged_in_time_.insert(step_);
  for (const Check& check : expect.checks) {
    if (const auto* const fired = std::get_if<FiredCheck>(&check.what)) faults_.excuse(*fired);
  }
  return progress;
}

Progress Player::play(const Repeat& repeat, bool /*beginning*/) {
  rounds_left_.push_back(repeat.times);
  return passed();
}

Progress Player::play(const EndRepeat& end, bool /*beginning*/) {
  if (--rounds_left_.back() == 0) {
    rounds_left_.pop_back();
  } else {
    step_ = end.beginning;  // proceed() goes on to the first step inside.
  }
  return passed();
}

}  // namespace crevisim::scenario
