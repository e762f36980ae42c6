#include "base/os/process.hpp"

#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <climits>
#include <csignal>
#include <tuple>

namespace crevisim::os {

std::vector<std::string> start_process(int argc, char** argv) {
  // A closed pipe or a file at its size limit is an error to report, not a reason to die.
  for (const int signal : {SIGPIPE, SIGXFSZ}) std::ignore = std::signal(signal, SIG_IGN);
  return {argv + 1, argv + argc};
}

std::uint32_t process_id() { return static_cast<std::uint32_t>(::getpid()); }

std::optional<std::size_t> write_to_standard_error(std::string_view bytes, int patience_ms) {
  pollfd output{.fd = STDERR_FILENO, .events = POLLOUT};
  if (::poll(&output, 1, patience_ms) <= 0) return std::nullopt;
  // A pipe that polls as writable takes this much without blocking.
  const ssize_t size = ::write(STDERR_FILENO, bytes.data(), std::min<std::size_t>(bytes.size(), PIPE_BUF));
  if (size < 0 && (errno == EAGAIN || errno == EINTR)) return std::nullopt;
  return size < 0 ? bytes.size() : static_cast<std::size_t>(size);
}

}  // namespace crevisim::os
