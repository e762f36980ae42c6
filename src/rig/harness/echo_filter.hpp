#pragma once

#include "base/core/scheduler.hpp"
#include "base/core/wire.hpp"

namespace crevisim::harness {

/// Keeps a station from hearing its own replies on a line that echoes them.
///
/// Most replies are no valid request, so their coming back says that the line echoes, and any other bytes say that it
/// does not. But the reply to a single write is the same as its request, which a master may send again at once. If the
/// first reply is such a one, its last byte waits: an echo cannot wait for it, and a master must.
class EchoFilter final : public Receiver, private Wire {
 public:
  /// Longer than a USB adapter's latency.
  static constexpr Duration time_for_an_echo = 25ms;

  /// `line` must outlive it. `heard_echo` is called when the line turns out to echo.
  EchoFilter(Wire& wire, Scheduler& line_time, const LineSettings& line, Echo setting, const Accept& accept,
             std::function<void()> heard_echo);

  void receive(ByteView bytes) override;

 private:
  enum class Line : std::uint8_t { unknown, echoes, silent };

  void send(ByteView bytes) override;
  void end(Ending how) override { wire_.end(how); }

  void wait_for_echo(Duration patience);
  void echo_came();
  /// What was taken for the beginning of an echo is passed on.
  void no_echo_came(ByteView instead = {});
  void pass_on(ByteView bytes);

  Wire& wire_;
  const LineSettings& settings_;
  bool automatic_;
  Line line_;
  std::function<void()> heard_echo_;
  Bytes heard_;  ///< A member, so that it keeps its room.
  Bytes last_heard_;
  Bytes expected_;           ///< Sent, and not yet heard.
  std::size_t matched_ = 0;  ///< So much of it has come.
  Bytes withheld_;           ///< Not sent yet, while the line is put to the test.
  bool looked_again_ = false;
  Timer timer_;
  std::unique_ptr<Receiver> receiver_;
};

}  // namespace crevisim::harness
