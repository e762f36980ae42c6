#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <array>

#include "base/core/error.hpp"
#include "base/core/text.hpp"
#include "base/os/descriptor.hpp"
#include "base/os/files.hpp"

namespace crevisim::os {
namespace {

/// A pipe such as /dev/stdin may be slow, but must not hold the process for ever.
constexpr int longest_wait_for_data_ms = 10'000;

/// Throws an Error if a file that is not there has a likely cause.
void explain_absence(const Path& path) {
  const Path as_text = path.string() + ".txt";
  if (::access(as_text.c_str(), F_OK) == 0) saved_as_text(as_text);
  if (path.string().find('\\') != std::string::npos)
    fail("cannot read {}: a backslash does not separate folders here; write /", printable(path.string()));
  errno = ENOENT;
}

}  // namespace

std::string read_file(const Path& path, std::size_t most_bytes) {
  const Descriptor file(::open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY));
  if (!file && errno == ENOENT) explain_absence(path);
  if (!file) cannot("read", path);
  std::string content;
  std::array<char, 16384> block{};
  for (;;) {
    pollfd waiting{.fd = file.get(), .events = POLLIN};
    if (::poll(&waiting, 1, longest_wait_for_data_ms) == 0)
      fail("cannot read {}: no data came", printable(path.string()));
    const ssize_t size = ::read(file.get(), block.data(), block.size());
    if (size == 0) return content;
    if (size < 0 && errno != EINTR && errno != EAGAIN) cannot("read", path);
    content.append(block.data(), static_cast<std::size_t>(std::max<ssize_t>(size, 0)));
    if (content.size() > most_bytes)
      fail("{} is larger than the limit of {} MiB", printable(path.string()), most_bytes >> 20);
  }
}

}  // namespace crevisim::os
