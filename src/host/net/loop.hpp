#pragma once

#include <functional>
#include <memory>

#include "base/core/scheduler.hpp"
#include "base/core/wire.hpp"

namespace crevisim::net {

enum class Termination : std::uint8_t { request, hang_up };

/// The one event loop. It must outlive every socket, port and timer made with it.
class Loop : Pinned {
 public:
  class Core;

  Loop();
  ~Loop();

  /// Real time since the loop was made. It is brought up to date before anything else is called.
  [[nodiscard]] Scheduler& timers();
  /// A second real clock, which stands still until it is told to run.
  [[nodiscard]] Scheduler& stopwatch();
  void run_stopwatch(bool running);
  [[nodiscard]] Core& core() { return *core_; }

  /// Until stop().
  void run();
  /// These two may be called from any thread.
  void stop();
  void post(std::function<void()> task);

  /// On SIGINT, SIGTERM and, unless it is ignored, SIGHUP. On Windows: Ctrl-C, Ctrl-Break, and closing the window.
  void on_termination(std::function<void(Termination)> handler);
  /// When standard input has closed. What comes before that is thrown away.
  void on_end_of_input(std::function<void()> handler);
  /// Spins instead of sleeping for as long as data keeps coming.
  void enable_busy_polling();

 private:
  std::unique_ptr<Core> core_;
};

}  // namespace crevisim::net
