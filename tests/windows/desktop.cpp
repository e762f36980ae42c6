// Plays Explorer and the user. `desktop PROGRAM [FILE]` starts a program in a console of its own, as a double click or
// a dropped file does. When standard input ends, it closes that console, and exits with the program's status.
#include <windows.h>

#include <cstdio>
#include <string>

int main() {
  const std::wstring own = ::GetCommandLineW();
  std::wstring line = own.substr(own.find(L' ', own.find(L".exe")) + 1);
  STARTUPINFOW startup{.cb = sizeof startup};
  PROCESS_INFORMATION made{};
  if (::CreateProcessW(nullptr, line.data(), nullptr, nullptr, FALSE, CREATE_NO_WINDOW, nullptr, nullptr, &startup,
                       &made) == 0)
    return 100;
  while (std::getchar() != EOF) continue;
  if (::WaitForSingleObject(made.hProcess, 0) == WAIT_OBJECT_0) return 101;

  // Windows tells a program of it by running this routine there, and kills the program when the routine returns.
  void* const routine = reinterpret_cast<void*>(::GetProcAddress(::GetModuleHandleW(L"kernelbase.dll"), "CtrlRoutine"));
  HANDLE closing = ::CreateRemoteThread(made.hProcess, nullptr, 0, reinterpret_cast<LPTHREAD_START_ROUTINE>(routine),
                                        ULongToPtr(CTRL_CLOSE_EVENT), 0, nullptr);
  ::WaitForSingleObject(closing, 20'000);
  if (::WaitForSingleObject(made.hProcess, 1000) != WAIT_OBJECT_0) ::TerminateProcess(made.hProcess, 102);
  ::WaitForSingleObject(made.hProcess, INFINITE);
  DWORD status = 0;
  ::GetExitCodeProcess(made.hProcess, &status);
  return static_cast<int>(status & 0xFF);
}
