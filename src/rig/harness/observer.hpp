#pragma once

#include <string>
#include <vector>

#include "base/core/endpoint.hpp"
#include "base/core/pinned.hpp"
#include "base/core/severity.hpp"
#include "devices/device/native_bus.hpp"
#include "rig/fault/injector.hpp"

namespace crevisim::harness {

class Harness;
class Scanner;

struct Client {
  std::uint64_t id = 0;
  Transport transport = Transport::tcp;
  Endpoint peer;  ///< Port 0 on a serial line and in memory.
  Endpoint local;
  bool scripted = false;       ///< A scenario's own steps.
  bool on_bus_stream = false;  ///< A native bus's TCP connection.
  bool speaks_ascii = false;   ///< Over the socket for serial frames.

  /// The transport whose frames it sends.
  [[nodiscard]] Transport framing() const { return speaks_ascii ? Transport::ascii : transport; }
};

/// "tcp 127.0.0.1:50312" or "rtu"
std::string to_string(const Client& client);

/// What became of a request.
enum class Fate : std::uint8_t { answered, broadcast, unreachable, overrun, dropped, reply_dropped, disconnected };
inline constexpr auto fate_names = std::to_array<std::string_view>(
    {"answered", "broadcast", "unreachable", "overrun", "dropped", "reply_dropped", "disconnected"});

struct Exchange {
  modbus::Header header;
  ByteView request;
  ByteView reply;  ///< As the device gave it, before any damage. Empty if it gave none.
  std::string_view why;
  Fate fate = Fate::answered;
  fault::Kinds faults;
};

/// "FC3 read holding registers 0x0000 x1 -> 0001"
std::string to_string(const Exchange& exchange);
/// The part after the arrow.
std::string outcome_of(const Exchange& exchange);

/// One message to a native bus.
struct BusExchange {
  BusOutcome outcome;
  ByteView message;
  fault::Kinds faults;
  std::optional<BusWrite> write;
};
inline constexpr auto bus_outcome_names = std::to_array<std::string_view>({"taken", "ignored", "refused", "malformed"});

std::string to_string(const BusExchange& exchange);
std::string outcome_of(const BusExchange& exchange);

enum class ConnectionEvent : std::uint8_t { opened, refused, closed_by_client, closed, reset };
inline constexpr auto connection_event_names =
    std::to_array<std::string_view>({"opened", "refused", "closed_by_client", "closed", "reset"});

/// "closed by client" or "reset: injected fault"
std::string to_string(ConnectionEvent event, std::string_view why);

enum class Flow : std::uint8_t { to_device, to_client };

/// Watches what happens. It may read signals while it is being told, but must change nothing.
class Observer : Pinned {
 public:
  virtual ~Observer() = default;

  virtual void exchanged(Harness& /*harness*/, const Client& /*client*/, const Exchange& /*exchange*/) {}
  virtual void bus_exchanged(Harness& /*harness*/, const Client& /*client*/, const BusExchange& /*exchange*/) {}
  virtual void connection(Harness& /*harness*/, const Client& /*client*/, ConnectionEvent /*event*/,
                          std::string_view /*why*/) {}
  /// The same for each further station of a gateway. The connection belongs to them all, and is announced by the first.
  virtual void shared_connection(Harness& /*harness*/, const Client& /*client*/, ConnectionEvent /*event*/) {}
  virtual void fault_event(Harness& /*harness*/, const fault::Fault& /*fault*/, fault::Event /*event*/) {}
  virtual void notice(Harness& /*harness*/, Severity /*severity*/, std::string_view /*text*/) {}
  virtual void announcement(Harness& harness, Severity severity, std::string_view text) {
    notice(harness, severity, text);
  }
  /// A user is about to do what this step of a scenario does.
  virtual void commanded(Harness& /*harness*/, std::string_view /*step*/) {}
  /// It has gone back to its file.
  virtual void was_reset(Harness& /*harness*/) {}
  /// It has been announced already.
  virtual void program_failed(Scanner& /*scanner*/) {}
  /// One of the simulator's own limits has been passed, so what follows is not what the machine would do.
  virtual void limit_passed(Harness& harness, std::string_view text) { notice(harness, Severity::error, text); }
};

/// Watches the signals, likewise. Every scan tells these, so they are apart from the observers.
class Watcher : Pinned {
 public:
  virtual ~Watcher() = default;

  /// Some signal may have changed. Smooth generators and counters move without this.
  virtual void changed(Harness& harness) = 0;
};

/// Watches the bytes as they are on the wire.
class Tap : Pinned {
 public:
  virtual ~Tap() = default;

  virtual void carried(Harness& harness, const Client& client, Flow flow, ByteView bytes) = 0;
};

template <class Member>
class Audience {
 public:
  /// Keeps a member in the list for as long as it lives.
  class Subscription : Pinned {
   public:
    Subscription(Audience& list, Member& member) : list_(list), member_(member) { list.members_.push_back(&member); }
    ~Subscription() { std::erase(list_.members_, &member_); }

   private:
    Audience& list_;
    Member& member_;
  };

  template <class Method, class... Args>
  void tell(Method method, Args&&... args) const {  // NOLINT(cppcoreguidelines-missing-std-forward): used many times
    for (Member* const member : members_) (member->*method)(args...);
  }

 private:
  std::vector<Member*> members_;
};

using Observers = Audience<Observer>;
using Watchers = Audience<Watcher>;
using Taps = Audience<Tap>;

}  // namespace crevisim::harness
