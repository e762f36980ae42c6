#include <atomic>

#include "base/os/windows/win32.hpp"
#include "host/net/windows/event.hpp"

namespace crevisim::net {
namespace {

std::atomic<int> loops_that_listen = 0;

BOOL WINAPI on_console_event(DWORD kind);

HANDLE asked_to_end() {
  static HANDLE event = [] {
    HANDLE made = ::CreateEventW(nullptr, FALSE, FALSE, nullptr);
    ::SetConsoleCtrlHandler(on_console_event, TRUE);
    return made;
  }();
  return event;
}

/// Windows calls it on a thread of its own.
BOOL WINAPI on_console_event(DWORD kind) {
  if (loops_that_listen == 0) return FALSE;
  ::SetEvent(asked_to_end());
  // When the window closes, the process is killed as soon as this returns. So main() gets all the time that is granted.
  if (kind != CTRL_C_EVENT && kind != CTRL_BREAK_EVENT) ::Sleep(30'000);
  return TRUE;
}

struct ConsoleListener : Pinned {
  ConsoleListener(Loop::Core& loop, std::function<void(Termination)> to_call)
      : event(loop.io(), LongToHandle(os::duplicate(asked_to_end()).release())), handler(std::move(to_call)) {
    ++loops_that_listen;
  }
  ~ConsoleListener() { --loops_that_listen; }

  Event event;
  std::function<void(Termination)> handler;
};

void await_console_event(Loop::Core& loop, const std::shared_ptr<ConsoleListener>& listener) {
  listener->event.async_wait([&loop, listener](const std::error_code& problem) {
    if (problem) return;
    loop.turn([&] { listener->handler(Termination::request); });
    await_console_event(loop, listener);
  });
}

DWORD WINAPI read_to_the_end(void* /*unused*/) {
  std::array<char, 4096> unused{};
  for (DWORD size = 1; size > 0;) {
    if (::ReadFile(::GetStdHandle(STD_INPUT_HANDLE), unused.data(), static_cast<DWORD>(unused.size()), &size,
                   nullptr) == 0)
      break;
  }
  return 0;
}

}  // namespace

// Standard input cannot be waited for, but a thread that reads it can.
void Loop::on_end_of_input(std::function<void()> handler) {
  const auto reader =
      std::make_shared<Event>(core_->io_, ::CreateThread(nullptr, 0, read_to_the_end, nullptr, 0, nullptr));
  reader->async_wait([&loop = *core_, reader, handler = std::move(handler)](const std::error_code& problem) {
    if (!problem) loop.turn(handler);
  });
}

void Loop::on_termination(std::function<void(Termination)> handler) {
  await_console_event(*core_, std::make_shared<ConsoleListener>(*core_, std::move(handler)));
}

}  // namespace crevisim::net
