#include "base/os/process.hpp"

#include <fcntl.h>
#include <io.h>

#include <cstdio>
#include <cstdlib>

#include "base/os/windows/win32.hpp"
// After windows.h, which it needs.
#include <shellapi.h>

namespace crevisim::os {

// main() gets the arguments in a code page that may lack their letters.
std::vector<std::string> start_process(int /*argc*/, char** /*argv*/) {
  // The same bytes as on Linux: UTF-8, and no carriage returns. The shell gets its own code page back.
  for (std::FILE* const stream : {stdout, stderr}) std::ignore = ::_setmode(::_fileno(stream), _O_BINARY);
  static const UINT shells_code_page = ::GetConsoleOutputCP();
  if (::SetConsoleOutputCP(CP_UTF8) != 0) std::ignore = std::atexit([] { ::SetConsoleOutputCP(shells_code_page); });
  ::SetErrorMode(SEM_FAILCRITICALERRORS);  // A drive without a disk is an error to report, not a dialog.

  int count = 0;
  wchar_t** const words = ::CommandLineToArgvW(::GetCommandLineW(), &count);
  std::vector<std::string> arguments;
  for (int index = 1; index < count; ++index) arguments.push_back(to_utf8(words[index]));
  ::LocalFree(static_cast<void*>(words));
  return arguments;
}

std::uint32_t process_id() { return ::GetCurrentProcessId(); }

}  // namespace crevisim::os
