#include "base/os/limits.hpp"

#include <mutex>

#include "base/os/windows/win32.hpp"
// After windows.h, which it needs.
#include <timeapi.h>

namespace crevisim::os {

std::size_t raise_open_file_limit() { return std::size_t{1} << 24; }  // The handles that a process may have.

void use_permitted_capabilities() {}  // Any user may listen on any port.

void use_large_pages() {}  // They would need a privilege.

void sharpen_timers() {
  static std::once_flag once;
  std::call_once(once, [] {
    ::timeBeginPeriod(1);
    // Windows 11 ignores that while the window is hidden, unless throttling is switched off for timers.
    constexpr ULONG of_timer_resolution = 4;
    PROCESS_POWER_THROTTLING_STATE throttling{.Version = 1, .ControlMask = of_timer_resolution, .StateMask = 0};
    ::SetProcessInformation(::GetCurrentProcess(), ProcessPowerThrottling, &throttling, sizeof throttling);
  });
}

}  // namespace crevisim::os
