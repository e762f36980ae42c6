// Every write may block here: to a console for as long as the user has text selected in it. So a thread does them.
#include <condition_variable>
#include <mutex>
#include <thread>

#include "base/os/process.hpp"
#include "base/os/windows/win32.hpp"

namespace crevisim::os {
namespace {

class ErrorWriter {
 public:
  ErrorWriter() {
    std::thread([this] { work(); }).detach();
  }

  std::optional<std::size_t> write(std::string_view bytes, int patience_ms) {
    constexpr int time_for_a_write_ms = 5;
    std::unique_lock lock(mutex_);
    if (in_hand_.empty()) {
      in_hand_ = bytes;
      done_ = false;
      patience_ms = std::max(patience_ms, time_for_a_write_ms);
      changed_.notify_all();
    }
    if (!done_ && patience_ms > 0)
      changed_.wait_for(lock, std::chrono::milliseconds(patience_ms), [&] { return done_; });
    if (!done_) return std::nullopt;
    return std::exchange(in_hand_, {}).size();
  }

 private:
  [[noreturn]] void work() {
    std::unique_lock lock(mutex_);
    for (;;) {
      changed_.wait(lock, [&] { return !done_; });
      lock.unlock();
      DWORD size = 0;
      ::WriteFile(::GetStdHandle(STD_ERROR_HANDLE), in_hand_.data(), static_cast<DWORD>(in_hand_.size()), &size,
                  nullptr);
      lock.lock();
      done_ = true;
      changed_.notify_all();
    }
  }

  std::mutex mutex_;
  std::condition_variable changed_;
  std::string in_hand_;  ///< Until the caller has been told that it is written.
  bool done_ = true;
};

}  // namespace

std::optional<std::size_t> write_to_standard_error(std::string_view bytes, int patience_ms) {
  static ErrorWriter& writer = *new ErrorWriter;  // Its thread may be stuck in a write when the process ends.
  return writer.write(bytes, patience_ms);
}

}  // namespace crevisim::os
