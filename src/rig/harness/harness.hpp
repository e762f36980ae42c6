#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "devices/device/device.hpp"
#include "rig/harness/defects.hpp"
#include "rig/harness/followers.hpp"
#include "rig/harness/stage.hpp"
#include "rig/harness/statistics.hpp"
#include "rig/machine/all_signals.hpp"
#include "rig/stimulus/sources.hpp"

namespace crevisim::harness {

/// One device with its faults, signal sources and clients. HTTP, scenarios and the library all drive a device
/// through these commands. It does no I/O and reads no clock, so it runs as well on virtual time.
class Harness final : private Surroundings, private TrafficGate, private WireGate {
 public:
  struct Hooks {
    std::function<bool(const Memory&)> keep;  ///< Stores the EEPROM.
    std::function<void()> presence_changed;   ///< For whoever owns the device's sockets and ports.
  };

  /// `all_signals` brings the tags' meanings and the parts, and may be null.
  Harness(Stage& stage, std::string name, std::shared_ptr<Device> device,
          std::vector<stimulus::Assignment> file_signals = {},
          std::shared_ptr<machine::AllSignals> all_signals = nullptr);
  ~Harness() override;

  [[nodiscard]] const std::string& name() const { return name_; }
  /// Among the devices of its stage, from 0.
  [[nodiscard]] std::uint32_t number() const { return number_; }
  [[nodiscard]] const Device& device() const { return *device_; }
  [[nodiscard]] const machine::AllSignals& signals() const { return *signals_; }
  [[nodiscard]] Stage& stage() const { return stage_; }
  [[nodiscard]] Time now() const { return stage_.device_time->now(); }
  [[nodiscard]] const Statistics& statistics() const { return statistics_; }
  [[nodiscard]] std::span<Session* const> sessions() const { return sessions_; }
  [[nodiscard]] std::size_t open_connections(Transport transport) const;
  /// Those with an open connection, to Modbus or to the native bus.
  [[nodiscard]] std::vector<Client> connected_clients() const;
  [[nodiscard]] Hooks& hooks() { return hooks_; }
  [[nodiscard]] TrafficGate& gate() { return *this; }
  [[nodiscard]] WireGate& wire_gate() { return *this; }

  /// Before start(): see LifeCycle::recall and LifeCycle::recall_failed.
  void recall(const Memory& memory) { device_->recall(memory); }
  void recall_failed() { device_->recall_failed(); }
  void start();
  /// Ends the device's connections and faults, and takes another in its place, which is not yet started.
  void replace(std::shared_ptr<Device> device, std::vector<stimulus::Assignment> file_signals,
               std::shared_ptr<machine::AllSignals> all_signals);
  /// How often that has happened. Signals have other numbers each time.
  [[nodiscard]] std::uint32_t revision() const { return revision_; }
  /// A client can come by this transport, so faults may be aimed at it.
  void serves(Transport transport) { served_.add(transport); }
  [[nodiscard]] Transports served() const { return served_; }

  // Commands. Their arguments have been checked against the device; they throw an Error if the state forbids them.
  Reading read(SignalId signal);
  /// The same for an onlooker whose timing must leave no trace.
  [[nodiscard]] Reading glance(SignalId signal) const;
  void set(SignalId signal, const stimulus::Source& source);
  /// One after the other, but observers hear of them all at once.
  void set(std::span<const stimulus::Assignment> assignments);
  fault::FaultId add_fault(fault::Spec spec);
  void remove_fault(fault::FaultId id);
  /// All, or all of that name.
  void clear_faults(std::string_view name = {});
  void act(Action action);
  Description describe();
  /// With no session, so no framing and no faults.
  void ask_directly(const Query& query, Answer& answer);

  [[nodiscard]] std::span<const fault::Fault> faults() const { return injector_.faults(); }
  [[nodiscard]] const fault::Fault& find_fault(fault::FaultId id) const { return injector_.find(id); }
  [[nodiscard]] const stimulus::Sources& sources() const { return sources_; }
  /// Whether signals move without observers being told.
  [[nodiscard]] bool drifting() const { return sources_.drifting() || signals_->drifting(); }
  /// Nothing unless a generator or a part is moving it smoothly.
  [[nodiscard]] std::optional<stimulus::Course> course(SignalId signal) const;
  /// As Sources::next_crossing, for the parts' signals too.
  [[nodiscard]] stimulus::Crossing next_crossing(SignalId signal, const stimulus::SideOf& side_of,
                                                 bool by_quantity) const;
  void notice(Severity severity, std::string_view text) override;

 private:
  void announce(Severity severity, std::string_view text) override;
  [[nodiscard]] std::chrono::sys_seconds calendar() const override { return stage_.calendar; }
  [[nodiscard]] bool keeps_memory() const override { return hooks_.keep != nullptr; }
  bool keep(const Memory& memory) override { return hooks_.keep(memory); }
  void stirred() override { settle(); }
  void written_by_bus(const BusWrite& write) override;

  void join(Session& session) override { sessions_.push_back(&session); }
  void leave(Session& session) override { std::erase(sessions_, &session); }
  void set_bus(BusPort* bus) override { bus_ = bus; }
  fault::Injector& injector() override { return injector_; }
  Statistics& tally() override { return statistics_; }
  Responder& responder() override { return *device_; }
  void refresh() override { refresh_to(stimulus::Precision::millisecond); }
  void react() override;
  void settle() override;
  void connections_changed() override;
  std::optional<BusWrite> take_bus_write() override { return std::exchange(bus_write_, std::nullopt); }

  void connect_from(Follower& follower, const machine::Origin& sources) override { outgoing_.add(follower, sources); }
  void connect_to(Follower& follower) override { incoming_.push_back(&follower); }
  void disconnect(Follower& follower) override;
  void drive(SignalId signal, const stimulus::Source& source) override;
  bool refresh_exactly() override;
  void scan_changed_variables(bool touched_the_device) override;
  void trace_scan(Footprint& footprint) const override;
  void trace_device(Footprint& footprint) const override;

  void refresh_to(stimulus::Precision precision) {
    if (sources_.drifting()) refresh_sources(precision);
  }
  void refresh_sources(stimulus::Precision precision);
  void advance();
  void count_connections();
  void faults_changed();
  void faults_ended();
  bool gather_effects();
  void cascade();
  void fetch_for_a_change();
  void carry_out(Effects effects);

  // First what every scan and every request touches, so that a large plant stays in the processor's cache.
  Stage& stage_;
  std::shared_ptr<Device> device_;
  std::shared_ptr<machine::AllSignals> signals_;
  std::uint32_t number_;
  Effects pending_;
  bool settling_ = false;
  bool has_more_to_set_ = false;
  Followers outgoing_;
  Hooks hooks_;
  Timer timer_;
  fault::Injector injector_;
  stimulus::Sources sources_;
  Footprint of_a_change_;
  Defects defects_;
  std::string name_;
  std::vector<stimulus::Assignment> file_signals_;
  Statistics statistics_;
  std::vector<Session*> sessions_;
  BusPort* bus_ = nullptr;
  std::optional<BusWrite> bus_write_;  ///< All that the present message has written.
  std::vector<Follower*> incoming_;
  Transports served_;
  std::uint32_t revision_ = 0;
};

}  // namespace crevisim::harness
