#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>
#include <utility>

#include "base/core/format.hpp"

namespace crevisim {

/// Something that the user asked for cannot be done. The message says what would be right.
class Error : public std::runtime_error {
 public:
  enum class Kind : std::uint8_t {
    invalid,    ///< The argument, file or request is wrong in itself.
    not_found,  ///< It names something that does not exist.
    conflict,   ///< It is well formed, but not possible in the present state.
    failed,     ///< It was tried and did not work.
  };

  explicit Error(const std::string& message, Kind kind = Kind::invalid) : std::runtime_error(message), kind_(kind) {}

  [[nodiscard]] Kind kind() const { return kind_; }

 private:
  Kind kind_;
};

template <class... Args>
[[noreturn]] void fail(Error::Kind kind, fmt::format_string<Args...> format, Args&&... args) {
  throw Error(formatted(format, std::forward<Args>(args)...), kind);
}

template <class... Args>
[[noreturn]] void fail(fmt::format_string<Args...> format, Args&&... args) {
  throw Error(formatted(format, std::forward<Args>(args)...));
}

}  // namespace crevisim
