#pragma once

#include <span>
#include <string_view>

namespace crevisim {

/// A file that the build compiled into the program.
struct EmbeddedFile {
  std::string_view name;
  std::string_view content;
};

std::span<const EmbeddedFile> embedded_profiles();
std::span<const EmbeddedFile> embedded_example_racks();
/// What the HTTP server hands out as it is.
std::span<const EmbeddedFile> embedded_web_files();

}  // namespace crevisim
