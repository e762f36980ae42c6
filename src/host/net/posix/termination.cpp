#include <csignal>

#include "host/net/loop_core.hpp"

namespace crevisim::net {
namespace {

void await_signal(Loop::Core& loop, asio::signal_set& signals, std::function<void(Termination)> handler) {
  signals.async_wait([&, handler = std::move(handler)](const std::error_code& problem, int signal) {
    if (problem) return;
    loop.turn([&] { handler(signal == SIGHUP ? Termination::hang_up : Termination::request); });
    await_signal(loop, signals, handler);
  });
}

}  // namespace

void Loop::on_termination(std::function<void(Termination)> handler) {
  asio::signal_set& signals = core_->signals_.emplace(core_->io_, SIGINT, SIGTERM);
  struct sigaction hang_up{};
  ::sigaction(SIGHUP, nullptr, &hang_up);
  if (hang_up.sa_handler != SIG_IGN) signals.add(SIGHUP);  // Under nohup it stays ignored.
  await_signal(*core_, signals, std::move(handler));
}

}  // namespace crevisim::net
