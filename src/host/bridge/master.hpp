#pragma once

#include <functional>
#include <memory>

#include "base/core/scheduler.hpp"
#include "host/bridge/late_replies.hpp"
#include "host/bridge/reply_finder.hpp"
#include "host/bridge/target.hpp"

namespace crevisim::bridge {

struct Result {
  enum class Kind : std::uint8_t {
    answered,
    unanswered,   ///< It was sent, and may have been carried out.
    unsent,       ///< The line was not clear for it.
    unreachable,  ///< It was not sent, because the way is closed.
    called_off,   ///< Nobody wanted it any more. It was not sent, unless hang_up() ended the wait for its reply.
  };

  Kind kind = Kind::answered;
  Bytes reply;
  std::string problem;
};

/// A Modbus master with one request on the line at a time. It sends each request at most once, and never after it has
/// reported on it. Neither a late reply nor an echo is ever taken for an answer. It does no I/O and reads no clock.
class Master : Pinned {
 public:
  using Done = std::function<void(const Result&)>;
  using Wanted = std::function<Heed()>;

  /// While it is not known whether a client listens, it is asked this often.
  static constexpr Duration time_to_learn_of_a_client = 2ms;

  struct Listener {
    /// The way to the hardware has gone, between requests, and cannot be opened again.
    Complain unreachable;
    /// An exchange that the master has made for its own ends.
    std::function<void(ByteView request, ByteView reply)> probed;
    std::function<void()> heard_echo;
  };

  Master(Scheduler& time, Target target, std::unique_ptr<Way> way, Listener listener);
  ~Master() { close(); }

  [[nodiscard]] const Target& target() const { return target_; }
  [[nodiscard]] std::size_t addresses() const { return way_->addresses(); }
  [[nodiscard]] bool busy() const { return done_ != nullptr; }
  /// When the hardware may last have heard from us.
  [[nodiscard]] std::optional<Time> last_heard_from_us() const { return last_sent_; }

  /// Not while it is busy. `wanted` is asked at the moment of sending. `done` is called later, never inside this call.
  void ask(ByteView pdu, Done done, Wanted wanted = {}, std::optional<std::uint8_t> unit = std::nullopt);
  /// Closes a TCP connection until the next request. One that waits for its reply is called off.
  void hang_up();
  /// Whether a connection that the hardware closes is opened again at once, to see that the hardware is still there.
  void stay_connected(bool stay) { stays_connected_ = stay; }

 private:
  enum class Stage : std::uint8_t { idle, pausing, opening, probing, asking };

  [[nodiscard]] Time now() const { return time_.now(); }
  /// The hardware's time to think, and the time on a serial line of `bytes` and of the longest reply.
  [[nodiscard]] Duration patience_for(std::size_t bytes) const;

  void open();
  std::unique_ptr<Receiver> opened(Wire& wire);
  void close();
  void wire_gone();
  void fail_soon(std::string problem);
  void give_up();

  void pause(Time until);
  void proceed();
  void transmit(ByteView pdu, Stage stage);
  void receive(ByteView bytes);
  void take_reply(Bytes reply);
  /// `clean`: nothing has been heard that could be the probe's echo.
  void settle_doubt(bool clean);
  void finish(const Result& result);

  Scheduler& time_;
  Target target_;
  std::unique_ptr<Way> way_;
  Listener listener_;
  Wire* wire_ = nullptr;
  ReplyFinder finder_;
  LateReplies late_;

  Stage stage_ = Stage::idle;
  Done done_;
  Wanted wanted_;
  modbus::Pdu request_;
  modbus::Header header_;
  Bytes doubtful_reply_;  ///< It counts once a probe has shown that the line does not echo.
  std::string problem_;
  std::optional<Time> last_sent_;
  Time paused_since_;
  Time quiet_from_;
  int silences_left_ = 0;  ///< Before the next address is tried.
  bool stays_connected_ = true;
  Timer pause_;
  Timer deadline_;
  Timer reopen_;
};

}  // namespace crevisim::bridge
