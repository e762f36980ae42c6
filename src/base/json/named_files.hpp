#pragma once

#include <map>
#include <set>
#include <string>

#include "base/os/path.hpp"

namespace crevisim::json {

/// The files that a document names, such as programs. Each is read once, and kept.
class NamedFiles {
 public:
  struct File {
    os::Path path;
    std::string bytes;
    std::size_t hash = 0;
  };

  explicit NamedFiles(os::Path folder) : folder_(std::move(folder)) {}

  /// `name` counts from the document's folder. Throws Error.
  const File& read(const os::Path& name, std::size_t most_bytes);
  /// From now on it opens no file, and has only those that it has read.
  void close() { closed_ = true; }

  /// Also those that could not be read.
  [[nodiscard]] const std::set<os::Path>& wanted() const { return wanted_; }
  /// It grows by a file's hash each time that file is asked for.
  [[nodiscard]] std::size_t digest() const { return digest_; }

 private:
  os::Path folder_;
  std::map<os::Path, File> files_;
  std::set<os::Path> wanted_;
  std::size_t digest_ = 0;
  bool closed_ = false;
};

}  // namespace crevisim::json
