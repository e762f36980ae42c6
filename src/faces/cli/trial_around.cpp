// A trial around the user's client: its start, its coming, its end, and the clock that waits for it.
#include "base/os/child.hpp"
#include "base/os/limits.hpp"
#include "faces/cli/banner.hpp"
#include "faces/cli/bench.hpp"
#include "faces/cli/command.hpp"
#include "faces/control/api.hpp"

namespace crevisim::cli {
namespace {

constexpr Duration time_between_child_checks = 5ms;
constexpr Duration usual_patience_with_a_client = 20s;
/// However short the steps are, a client gets the time to fail: after it has come, or if it is not meant to.
constexpr Duration least_time_after_coming = 250ms;
constexpr Duration least_time_without_coming = 2s;
/// How long a client gets, with the rack still there, to put its outputs in order after SIGTERM.
constexpr Duration grace_period = 2s;

std::map<std::string, std::string> environment_for(const simulator::Simulator& simulator, const control::Api* api) {
  std::map<std::string, std::string> variables{{"CREVISIM_HOST", to_string(loopback)},
                                               {"CREVISIM_SERIAL_PORT", simulator.serial_path(0)}};
  if (std::string path = simulator.serial_path(0, SerialPort::rs485); !path.empty())
    variables["CREVISIM_RS485_PORT"] = std::move(path);
  if (api != nullptr) variables["CREVISIM_URL"] = api->url();
  if (api != nullptr && !api->token().empty()) variables["CREVISIM_TOKEN"] = api->token();
  for (const auto& [name, transport] :
       {std::pair("CREVISIM_TCP_PORT", Transport::tcp), std::pair("CREVISIM_UDP_PORT", Transport::udp),
        std::pair("CREVISIM_RTU_OVER_TCP_PORT", Transport::rtu_over_tcp),
        std::pair("CREVISIM_TCP_GATEWAY_PORT", Transport::tcp_gateway)}) {
    const std::optional<Endpoint> endpoint = simulator.endpoint(0, transport);
    if (!endpoint) continue;
    variables[name] = std::to_string(endpoint->port);
    variables["CREVISIM_HOST"] = to_string(endpoint->address.reachable());
  }
  for (const auto& [key, path] : simulator.endpoints(0)) {
    const std::size_t dot = key.find('.');  // As in "slot3.serial0".
    if (dot != std::string::npos)
      variables[formatted("CREVISIM_SLOT{}_SERIAL{}", key.substr(4, dot - 4), key.substr(dot + 7))] = path;
  }
  if (const std::string place = simulator.bus_place(0); !place.empty()) {
    const auto bus = simulator.device(0).device().native_bus();
    if (bus == Transport::socket) variables["CREVISIM_SOCKET_PORT"] = place.substr(place.rfind(':') + 1);
    if (bus == Transport::profibus) variables["CREVISIM_PROFIBUS_PORT"] = place;
    if (bus == Transport::cclink || bus == Transport::enip)
      variables["CREVISIM_BUS_HOST"] = place.substr(0, place.find(':'));
  }
  return variables;
}

class TrialAround final : private harness::Observer, private harness::Tap {
 public:
  TrialAround(Trial& trial, const ClientOptions& client)
      : scenario_(trial.scenario),
        client_(client),
        needs_a_visit_(!expects_no_client(scenario_)),
        bench_(trial, simulator::Clock::stopwatch),
        player_(bench_.simulator, scenario_, scenario::Company::client,
                [this](const auto& failure) { bench_.conclude(failure); }),
        watch_(bench_.loop.timers(), [this] { watch(); }),
        subscription_(bench_.simulator.stage().observers, *this),
        tap_(bench_.simulator.stage().taps, *this) {
    bench_.simulator.listen(trial.placements);
    const plant::Port http = client.endpoints.http.value_or(plant::Port{true, 0});
    // Unasked, the API stays on loopback, where it needs no token.
    const IpAddress address = client.endpoints.http ? client.endpoints.bind.value_or(loopback) : loopback;
    if (http.on) api_.emplace(bench_.simulator, Endpoint{address, http.number}, "");
  }

  Outcome run() {
    const control::Api* const api = api_ ? &*api_ : nullptr;
    if (!client_.command.empty() || !needs_a_visit_) start_steps();
    if (client_.command.empty()) {
      announce(api);
    } else {
      child_.emplace(client_.command, environment_for(bench_.simulator, api));
    }
    bench_.loop.post([this] {
      started_ = now();
      watch();
    });
    bench_.loop.run();
    watch_.cancel();
    if (child_ && !child_->poll()) stop_child();
    return bench_.outcome;
  }

 private:
  [[nodiscard]] Time now() { return bench_.loop.timers().now(); }
  [[nodiscard]] Duration patience() const { return client_.patience.value_or(usual_patience_with_a_client); }

  void start_steps() {
    if (!std::exchange(steps_started_, true)) player_.start();
  }

  // A client from outside starts the steps, and they are in force for its first request. Nothing is under way in the
  // harness at this point, so this observer may change things.
  void carried(harness::Harness& /*harness*/, const harness::Client& /*client*/, harness::Flow /*flow*/,
               ByteView /*bytes*/) override {
    start_steps();
  }
  void exchanged(harness::Harness& /*harness*/, const harness::Client& /*client*/,
                 const harness::Exchange& /*exchange*/) override {
    mind_the_clock();
  }
  void bus_exchanged(harness::Harness& /*harness*/, const harness::Client& /*client*/,
                     const harness::BusExchange& /*exchange*/) override {
    mind_the_clock();
  }
  void connection(harness::Harness& /*harness*/, const harness::Client& /*client*/, harness::ConnectionEvent /*event*/,
                  std::string_view /*why*/) override {
    mind_the_clock();
  }

  void announce(const control::Api* api) {
    std::vector<std::string> places;
    for (const auto& [kind, place] : bench_.simulator.endpoints(0)) places.push_back(formatted("{} {}", kind, place));
    complain(formatted("{} waits up to {} for a client on {}{}", quote(scenario_.name), to_string(patience()),
                       listed(places), api != nullptr ? "; the panel is at " + panel_url(*api) : ""));
  }

  /// A command that only drives the API is no Modbus client, but it has come.
  [[nodiscard]] bool has_come() const {
    return player_.client_came() || (child_ && api_ && api_->has_reached_a_device());
  }

  /// Whether there is any point in waiting for the client. None can come while a rack is off or unplugged.
  [[nodiscard]] bool may_yet_come() {
    if (came_ != never || client_has_ended_ || now() >= started_ + patience()) return false;
    return racks_on_the_network() == bench_.simulator.device_count();
  }

  [[nodiscard]] std::size_t racks_on_the_network() const {
    std::size_t count = 0;
    for (std::size_t index = 0; index < bench_.simulator.device_count(); ++index)
      count += bench_.simulator.device(index).device().presence().on_network ? 1 : 0;
    return count;
  }

  /// Device time stands still until the client has come, so that a slow start uses up nothing.
  void mind_the_clock() {
    if (came_ == never && has_come()) came_ = now();
    if (started_ != never) bench_.loop.run_stopwatch(!needs_a_visit_ || !may_yet_come());
  }

  void end(const scenario::Mismatch& mismatch) {
    // A step's own failure says more than what the client did afterwards.
    if (!bench_.concluded || player_.played_every_step()) bench_.conclude(player_.blame(mismatch));
    bench_.loop.stop();
  }

  void end_without_a_visit() {
    std::string how = formatted("none came in {}", to_round_string(std::min(now() - started_, patience())));
    if (client_has_ended_) how = "it exited with status 0 before it had reached a rack";
    if (!client_has_ended_ && now() >= started_ + patience()) how += "; --wait-for-client gives a slow one longer";
    end({R"(a client to reach a rack (a scenario that expects none asserts "traffic": {"requests": 0}))", how});
  }

  void watch() {
    watch_.set_after(time_between_child_checks);
    // What a client sent just before its end may still be on its way, so its end counts from the next look.
    if (ending_ && !ending_->empty()) return end({"the client to run on, or to exit with status 0", *ending_});
    if (ending_ && !std::exchange(client_has_ended_, true)) player_.client_ended();
    if (child_) ending_ = child_->poll();
    mind_the_clock();
    if (came_ != never) start_steps();
    if (came_ == never) was_reachable_ = was_reachable_ || racks_on_the_network() > 0;

    // A client that is to exit in good order when it finds no rack has done all that it can.
    const bool missed = came_ == never && needs_a_visit_ && (was_reachable_ || !scenario_.needs_client);
    if (missed && client_.patience && now() >= started_ + *client_.patience && (was_reachable_ || !steps_started_))
      return end_without_a_visit();
    if (!bench_.concluded || (ending_ && !client_has_ended_)) return;
    if (!player_.played_every_step()) return bench_.loop.stop();
    if (missed && may_yet_come()) return;
    if (missed) return end_without_a_visit();
    const Time enough = came_ != never ? came_ + least_time_after_coming : started_ + least_time_without_coming;
    if (!child_ || client_has_ended_ || now() >= enough) bench_.loop.stop();
  }

  void stop_child() {
    child_->ask_to_stop();
    const Time give_up = now() + grace_period;
    Timer check(bench_.loop.timers(), [&] {
      if (child_->poll() || now() >= give_up) return bench_.loop.stop();
      check.set_after(time_between_child_checks);
    });
    check.set_after(time_between_child_checks);
    const Outcome verdict = bench_.outcome;
    bench_.loop.run_stopwatch(true);
    bench_.loop.run();
    bench_.outcome.failure = verdict.failure;
  }

  const scenario::Scenario& scenario_;
  const ClientOptions& client_;
  bool needs_a_visit_;
  Bench bench_;
  scenario::Player player_;
  std::optional<control::Api> api_;
  std::optional<os::Child> child_;
  std::optional<std::string> ending_;  ///< As os::Child::poll gives it.
  Time started_ = never;
  Time came_ = never;
  bool steps_started_ = false;
  bool client_has_ended_ = false;
  bool was_reachable_ = false;
  Timer watch_;
  harness::Observers::Subscription subscription_;
  harness::Taps::Subscription tap_;
};

}  // namespace

Outcome run_around(Trial trial, const ClientOptions& client) {
  os::use_permitted_capabilities();
  return TrialAround(trial, client).run();
}

}  // namespace crevisim::cli
