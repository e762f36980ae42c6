#include <unistd.h>

#include <asio/posix/stream_descriptor.hpp>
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

void await_end(Loop::Core& loop, const std::shared_ptr<asio::posix::stream_descriptor>& input,
               std::function<void()> handler) {
  // Only waiting leaves the descriptor as it is, and a terminal is shared with the shell.
  input->async_wait(asio::posix::stream_descriptor::wait_read,
                    [&loop, input, handler = std::move(handler)](const std::error_code& problem) {
                      if (problem == asio::error::operation_aborted) return;
                      std::array<char, 4096> unused{};
                      if (!problem && ::read(STDIN_FILENO, unused.data(), unused.size()) > 0)
                        return await_end(loop, input, handler);
                      loop.turn(handler);
                    });
}

}  // namespace

void Loop::on_end_of_input(std::function<void()> handler) {
  const auto input = std::make_shared<asio::posix::stream_descriptor>(core_->io_);
  std::error_code problem;
  input->assign(::dup(STDIN_FILENO), problem);  // NOLINT(bugprone-unused-return-value)
  await_end(*core_, input, std::move(handler));
}

void Loop::on_termination(std::function<void(Termination)> handler) {
  asio::signal_set& signals = core_->signals_.emplace(core_->io_, SIGINT, SIGTERM);
  struct sigaction hang_up{};
  ::sigaction(SIGHUP, nullptr, &hang_up);
  if (hang_up.sa_handler != SIG_IGN) signals.add(SIGHUP);  // Under nohup it stays ignored.
  await_signal(*core_, signals, std::move(handler));
}

}  // namespace crevisim::net
