#include "base/os/limits.hpp"

#include <linux/capability.h>
#include <malloc.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <memory>

namespace crevisim::os {

std::size_t raise_open_file_limit() {
  constexpr rlim_t enough = 1 << 20;
  rlimit limit{};
  ::getrlimit(RLIMIT_NOFILE, &limit);
  const rlimit raised{.rlim_cur = std::max(limit.rlim_cur, std::min(limit.rlim_max, enough)),
                      .rlim_max = limit.rlim_max};
  return ::setrlimit(RLIMIT_NOFILE, &raised) == 0 ? raised.rlim_cur : limit.rlim_cur;
}

void use_permitted_capabilities() {
  __user_cap_header_struct header{.version = _LINUX_CAPABILITY_VERSION_3};
  std::array<__user_cap_data_struct, _LINUX_CAPABILITY_U32S_3> sets{};
  if (::syscall(SYS_capget, &header, sets.data()) != 0 || sets[0].effective == sets[0].permitted) return;
  sets[0].effective = sets[0].permitted;
  ::syscall(SYS_capset, &header, sets.data());
}

void sharpen_timers() {}  // They are so already.

void use_large_pages() {
#ifdef __GLIBC__
  constexpr std::size_t large_page = std::size_t{2} << 20;
  // The heap grows once, by addresses that cost nothing until they are used, and keeps them.
  if (::mallopt(M_MMAP_MAX, 0) != 1 || ::mallopt(M_TRIM_THRESHOLD, -1) != 1) return;
  std::size_t size = std::size_t{1} << 30;
  const std::unique_ptr<char[]> room(new (std::nothrow) char[size]);  // NOLINT(*-avoid-c-arrays)
  void* start = room.get();
  if (room && std::align(large_page, large_page, start, size) != nullptr) ::madvise(start, size, MADV_HUGEPAGE);
#endif
}

}  // namespace crevisim::os
