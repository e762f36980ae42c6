#pragma once

#include <string>
#include <utility>

namespace crevisim::os {

/// Owns a file descriptor, or a Windows handle, of which only 32 bits count.
class Descriptor {
 public:
  explicit Descriptor(int number = -1) : number_(number) {}
  Descriptor(const Descriptor&) = delete;
  Descriptor(Descriptor&& other) noexcept : number_(other.release()) {}
  Descriptor& operator=(const Descriptor&) = delete;
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor();

  [[nodiscard]] int get() const { return number_; }
  int release() { return std::exchange(number_, -1); }
  explicit operator bool() const { return number_ >= 0; }

 private:
  int number_;
};

/// What the last system call said, such as "Permission denied".
std::string last_error();
/// The last write has failed because nobody reads the pipe any more.
bool is_broken_pipe();

}  // namespace crevisim::os
