#include "base/os/desktop.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <system_error>

#include "base/core/error.hpp"

namespace crevisim::os {

void open_in_browser(const std::string& url) {
  // It must not keep our sockets or pipes open, take our Ctrl-C, or inherit what we ignore.
  posix_spawn_file_actions_t files{};
  ::posix_spawn_file_actions_init(&files);
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO})
    ::posix_spawn_file_actions_addopen(&files, stream, "/dev/null", O_RDWR, 0);
  ::posix_spawn_file_actions_addclosefrom_np(&files, 3);
  sigset_t all_signals{};
  ::sigfillset(&all_signals);
  posix_spawnattr_t settings{};
  ::posix_spawnattr_init(&settings);
  ::posix_spawnattr_setsigdefault(&settings, &all_signals);
  ::posix_spawnattr_setflags(&settings, POSIX_SPAWN_SETSID | POSIX_SPAWN_SETSIGDEF);

  std::string program = "xdg-open";
  std::string address = url;
  const std::array<char*, 3> arguments{program.data(), address.data(), nullptr};
  const int cause = ::posix_spawnp(nullptr, program.c_str(), &files, &settings, arguments.data(), environ);
  ::posix_spawnattr_destroy(&settings);
  ::posix_spawn_file_actions_destroy(&files);
  if (cause != 0) fail("cannot run xdg-open: {}", std::generic_category().message(cause));
}

bool has_window_of_its_own() { return false; }

}  // namespace crevisim::os
