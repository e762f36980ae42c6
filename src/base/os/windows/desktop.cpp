#include "base/os/desktop.hpp"

#include <array>

#include "base/core/error.hpp"
#include "base/os/windows/win32.hpp"
// After windows.h, which it needs.
#include <shellapi.h>

namespace crevisim::os {

void open_in_browser(const std::string& url) {
  const std::wstring address = to_wide(url);
  SHELLEXECUTEINFOW request{.cbSize = sizeof request,
                            .fMask = SEE_MASK_FLAG_NO_UI | SEE_MASK_NOASYNC,
                            .lpVerb = L"open",
                            .lpFile = address.c_str(),
                            .nShow = SW_SHOWNORMAL};
  if (::ShellExecuteExW(&request) != 0) return;
  const std::string cause = last_error();
  fail("cannot start the browser: {}", cause);
}

// A shell that had started it would be attached to the console too.
bool has_window_of_its_own() {
  std::array<DWORD, 2> attached{};
  DWORD mode = 0;
  return ::GetConsoleProcessList(attached.data(), static_cast<DWORD>(attached.size())) == 1 &&
         ::GetConsoleMode(::GetStdHandle(STD_OUTPUT_HANDLE), &mode) != 0;
}

}  // namespace crevisim::os
