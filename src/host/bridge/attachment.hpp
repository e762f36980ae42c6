#pragma once

#include <functional>

#include "host/bridge/master.hpp"
#include "host/bridge/mirror.hpp"
#include "host/bridge/request_queue.hpp"
#include "host/bridge/safety.hpp"

namespace crevisim::bridge {

/// The line to the hardware: looks for it, identifies it, passes clients' requests to it in turn, and keeps the
/// mirror up to date in between.
class Attachment : Pinned {
 public:
  enum class State : std::uint8_t { absent, identifying, attached };

  /// A request that has waited this long is refused rather than sent: its client has probably given up.
  static constexpr Duration longest_wait = 2s;

  struct Listener {
    std::function<void(const Survey&)> attached;
    Complain absent;  ///< Also after each look that finds nothing.
    std::function<void()> mirror_changed;
    std::function<void()> idle_timeout_changed;
    std::function<void(Severity, const std::string&)> announce;
  };

  Attachment(Scheduler& time, const Target& target, std::unique_ptr<Way> way, const adapter::Firmware& file,
             std::shared_ptr<const profile::Catalogue> catalogue, Listener listener);

  void start() { look_.set(now()); }
  [[nodiscard]] State state() const { return state_; }
  /// Whether a device has ever answered.
  [[nodiscard]] bool was_seen() const { return was_seen_; }
  [[nodiscard]] const Target& target() const { return master_.target(); }
  /// Of the hardware that was attached last.
  [[nodiscard]] const std::optional<Mirror>& mirror() const { return mirror_; }
  [[nodiscard]] const Protections& protections() const { return protections_; }

  /// Not while the hardware is absent. False if there is no room.
  bool forward(const Query& query);
  void withdraw(const Asker& asker);
  /// When the last TCP client goes, the hardware must see that too, for its master fault option to work.
  void set_tcp_clients(std::size_t open);

 private:
  [[nodiscard]] Time now() const { return timers_.now(); }
  void look();
  void identify();
  void fill_mirror(const Survey& found);
  /// Goes on with `next` once the question has a plain answer.
  void inquire(const modbus::Pdu& question, std::function<void()> next);
  void become_attached(const Survey& found);
  void become_absent(const std::string& why);
  /// These two return false if the hardware counts as absent after this.
  bool digest(ByteView request, const Result& result);
  bool digest_own(ByteView request, Result result);
  void notice_trip(ByteView request, ByteView reply);
  void report_protections();

  void use_line();
  void hang_up_if_due();
  void send_clients_request(const Job& job);
  void answer_client(const Job& job, Result& result);
  void begin_round();
  void send_own_request();

  Scheduler& timers_;
  const adapter::Firmware& file_;
  std::shared_ptr<const profile::Catalogue> catalogue_;
  Listener listener_;
  Master master_;
  Protections protections_;
  RequestQueue queue_;
  std::optional<Job> on_the_line_;
  Notebook notebook_{true};
  std::optional<Mirror> mirror_;

  State state_ = State::absent;
  std::optional<std::size_t> failed_first_looks_ = 0;  ///< Nothing once the first look is over.
  std::size_t failures_in_a_row_ = 0;
  std::deque<modbus::Pdu> round_;  ///< What is still to be asked in this one.
  Time round_began_;
  Time next_round_;
  std::size_t tcp_clients_ = 0;
  bool was_seen_ = false;
  bool found_trip_ = false;
  bool told_of_master_fault_ = false;
  bool own_turn_ = false;
  bool must_hang_up_ = false;
  Timer look_;
  Timer poll_;
};

}  // namespace crevisim::bridge
