#pragma once

#include <functional>
#include <map>

#include "faces/scenario/expectation.hpp"
#include "faces/scenario/failure.hpp"

namespace crevisim::scenario {

/// Whom a scenario is played for.
enum class Company : std::uint8_t {
  alone,   ///< Its steps are the only clients.
  client,  ///< Assertions on traffic are about other clients.
  live,    ///< The same, and faults that are in force after the last step can still fire.
  joined,  ///< The same, and only the last step is played. The journal has what came before it.
};

/// Plays a scenario's steps against a simulator, on its device time. Both must outlive it.
class Player final : private harness::Observer, private harness::Watcher {
 public:
  /// `done` is called once, from a timer.
  Player(simulator::Simulator& simulator, const Scenario& scenario, Company company,
         std::function<void(const std::optional<Failure>&)> done);
  ~Player() override;

  /// Runs the steps up to the first that has to wait, so that they are in force before any client is served.
  void start();
  /// The user's client has ended successfully.
  void client_ended();

  /// A client other than the steps has connected, or sent a request.
  [[nodiscard]] bool client_came() const { return client_came_; }
  [[nodiscard]] bool has_finished() const { return finished_; }
  [[nodiscard]] bool played_every_step() const { return step_ == scenario_.steps.size(); }
  /// A failure at the present step, for a cause outside the steps.
  [[nodiscard]] Failure blame(const Mismatch& mismatch) const { return failure_at(step_, mismatch); }
  /// For a traffic fault that had to fire and has not.
  [[nodiscard]] std::optional<Failure> idle_fault(bool only_ended) const;

 private:
  void exchanged(harness::Harness& harness, const harness::Client& client, const harness::Exchange& exchange) override;
  void bus_exchanged(harness::Harness& harness, const harness::Client& client,
                     const harness::BusExchange& exchange) override;
  void connection(harness::Harness& harness, const harness::Client& client, harness::ConnectionEvent event,
                  std::string_view why) override;
  void shared_connection(harness::Harness& harness, const harness::Client& client,
                         harness::ConnectionEvent event) override;
  void changed(harness::Harness& harness) override;
  void fault_event(harness::Harness& harness, const fault::Fault& fault, fault::Event event) override;
  void limit_passed(harness::Harness& harness, std::string_view text) override;
  void program_failed(harness::Scanner& scanner) override;

  void catch_up();
  void recall(const simulator::Journal::Entry& entry);
  void proceed();
  void finish(std::optional<Failure> failure);
  [[nodiscard]] Failure failure_at(std::size_t step, const Mismatch& mismatch) const;
  [[nodiscard]] std::optional<Failure> untested() const;
  void stir();
  void look_again(const harness::Harness& harness);

  Progress play(const Ask& ask, bool beginning);
  Progress play(const Connect& connect, bool beginning);
  Progress play(const Disconnect& disconnect, bool beginning);
  Progress play(const Set& set, bool beginning);
  Progress play(const Wait& wait, bool beginning);
  Progress play(const AddFault& add, bool beginning);
  Progress play(const Clear& clear, bool beginning);
  Progress play(const Act& act, bool beginning);
  Progress play(const Expect& expect, bool beginning);
  Progress play(const Repeat& repeat, bool beginning);
  Progress play(const EndRepeat& end, bool beginning);

  ScriptedClient& connect(const Caller& caller);
  [[nodiscard]] Time now() const { return simulator_.now(); }

  simulator::Simulator& simulator_;
  std::shared_ptr<void> hold_;
  const Scenario& scenario_;
  Company company_;
  std::function<void(const std::optional<Failure>&)> done_;
  FaultLedger faults_;
  TrafficCounts traffic_;
  std::map<Caller, ScriptedClient> clients_;
  std::vector<std::size_t> rounds_left_;  ///< Of each repeat that is under way, the innermost last.
  std::optional<Expectation> expectation_;
  std::set<std::size_t> judged_in_time_;  ///< The expect steps that held when a client could have broken them.

  std::size_t step_ = 0;
  bool begun_ = false;
  bool finished_ = false;
  bool client_came_ = false;
  bool client_has_ended_ = false;
  Time started_;
  Time began_;
  std::optional<Failure> failure_;

  Timer deadline_;
  Timer stirred_;
  Timer stirred_in_advance_;
  Timer report_;
  std::optional<harness::Observers::Subscription> subscription_;
  std::optional<harness::Watchers::Subscription> watch_;
};

}  // namespace crevisim::scenario
