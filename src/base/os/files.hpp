#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "base/os/path.hpp"

/// Reading users' files. Each of these throws an Error that names the file and the cause.
namespace crevisim::os {

std::string read_file(const Path& path, std::size_t most_bytes);

/// What is directly in a folder, sorted. Of hidden names it has only those that end in .json, among the others.
struct Listing {
  std::vector<Path> json_files;
  std::vector<Path> folders;
  std::vector<Path> others;
};
Listing list_folder(const Path& folder);

/// Throws the Error for a name to which Notepad has added ".txt", which Windows then hides.
[[noreturn]] void saved_as_text(const Path& path);
/// Throws the Error for the system call that has just failed.
[[noreturn]] void cannot(std::string_view verb, const Path& path);

}  // namespace crevisim::os
