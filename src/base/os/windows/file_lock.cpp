#include "base/os/file_lock.hpp"

#include "base/os/windows/win32.hpp"

namespace crevisim::os {

Descriptor open_file_to_lock(const Path& path) { return open_shared(path, GENERIC_READ, OPEN_EXISTING); }

// A folder itself takes no lock.
Descriptor open_folder_to_lock(const Path& folder) {
  return open_shared(folder / ".crevisim-turn", GENERIC_READ, OPEN_ALWAYS, FILE_ATTRIBUTE_HIDDEN);
}

bool is_held_elsewhere(const Descriptor& file) {
  OVERLAPPED far_beyond_the_end{};  // Locked bytes cannot be read.
  far_beyond_the_end.OffsetHigh = 1U << 30;
  const DWORD how = LOCKFILE_EXCLUSIVE_LOCK | LOCKFILE_FAIL_IMMEDIATELY;
  return file && ::LockFileEx(handle_of(file), how, 0, 1, 0, &far_beyond_the_end) == 0 &&
         ::GetLastError() == ERROR_LOCK_VIOLATION;
}

}  // namespace crevisim::os
