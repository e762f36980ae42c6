#pragma once

#include <concepts>
#include <filesystem>
#include <string>
#include <string_view>

namespace crevisim::os {

/// A path whose text is UTF-8, as all our text is. On Windows, the standard's own takes it for some code page.
class Path : public std::filesystem::path {
 public:
  Path() = default;
  Path(path standard) : path(std::move(standard)) {}
  template <std::convertible_to<std::string_view> Text>
  Path(const Text& text) : path(as_utf8(text)) {}

  // NOLINTBEGIN(bugprone-derived-method-shadowing-base-method): hiding these two is what the class is for
  [[nodiscard]] std::string string() const {
    const std::u8string text = u8string();
    return {text.begin(), text.end()};
  }
  [[nodiscard]] Path parent_path() const { return path::parent_path(); }
  // NOLINTEND(bugprone-derived-method-shadowing-base-method)

  template <std::convertible_to<Path> Other>
  Path operator/(const Other& other) const {
    return path(*this) /= static_cast<const path&>(Path(other));
  }

 private:
  static std::u8string as_utf8(std::string_view text) { return {text.begin(), text.end()}; }
};

}  // namespace crevisim::os
