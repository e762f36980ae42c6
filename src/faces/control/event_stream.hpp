#pragma once

#include <map>
#include <set>

#include "faces/control/views.hpp"
#include "host/http/url.hpp"

namespace crevisim::control {

enum class EventType : std::uint8_t { signal, led, fault, traffic, connection, notice, command };
inline constexpr auto event_type_names =
    std::to_array<std::string_view>({"signal", "led", "fault", "traffic", "connection", "notice", "command"});

struct EventFilter {
  std::optional<std::size_t> device;
  EnumSet<EventType> types;
  /// Zero sends every event. Otherwise signals are sent once in each interval, and other events are thinned out.
  Duration interval{};
};

/// Throws an Error for a parameter that is unknown or wrong.
EventFilter read_event_filter(const http::Query& query, const simulator::Simulator& simulator);

/// One client's server-sent events.
class EventStream final : public Receiver, private harness::Observer, private harness::Watcher {
 public:
  static constexpr std::size_t most_streams = 32;
  /// A reader that falls this far behind is cut off.
  static constexpr std::size_t most_unread_bytes = std::size_t{1} << 20;

  /// It counts itself in `open_streams`.
  EventStream(simulator::Simulator& simulator, const EventFilter& filter, Wire& wire, std::size_t& open_streams);
  ~EventStream() override;

  void receive(ByteView /*bytes*/) override {}

 private:
  /// A reading, small enough to keep one for each signal of a large plant.
  struct Seen {
    std::int64_t raw = 0;
    double quantity = 0;

    bool operator==(const Seen&) const = default;
  };

  void exchanged(harness::Harness& harness, const harness::Client& client, const harness::Exchange& exchange) override;
  void bus_exchanged(harness::Harness& harness, const harness::Client& client,
                     const harness::BusExchange& exchange) override;
  void connection(harness::Harness& harness, const harness::Client& client, harness::ConnectionEvent event,
                  std::string_view why) override;
  void changed(harness::Harness& harness) override;
  void fault_event(harness::Harness& harness, const fault::Fault& fault, fault::Event event) override;
  void notice(harness::Harness& harness, Severity severity, std::string_view text) override;
  void commanded(harness::Harness& harness, std::string_view step) override;

  /// Also counts the event against its allowance.
  bool wants(const harness::Harness& harness, EventType type);
  void compare_signals(harness::Harness& harness, std::vector<Seen>& seen);
  void emit_traffic(const harness::Harness& harness, const Json& exchange);
  void emit(std::string_view type, const harness::Harness* harness, const Json& details);
  void tick();
  void flush();

  simulator::Simulator& simulator_;
  EventFilter filter_;
  Wire& wire_;
  std::size_t& open_streams_;
  std::map<harness::Harness*, std::vector<Seen>> seen_;
  std::set<harness::Harness*> unsettled_;  ///< To be compared at the next tick.
  std::array<std::size_t, event_type_names.size()> in_this_tick_{};
  std::string output_;
  bool cut_off_ = false;
  Timer tick_;
  Timer flush_;
  Timer heartbeat_;
  harness::Observers::Subscription subscription_;
  harness::Watchers::Subscription watch_;
};

}  // namespace crevisim::control
