#include "base/os/file_lock.hpp"

#include <fcntl.h>
#include <sys/file.h>

#include <cerrno>

namespace crevisim::os {

Descriptor open_file_to_lock(const Path& path) {
  return Descriptor(::open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
}

Descriptor open_folder_to_lock(const Path& folder) { return open_file_to_lock(folder); }

bool is_held_elsewhere(const Descriptor& file) {
  return file && ::flock(file.get(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
}

}  // namespace crevisim::os
