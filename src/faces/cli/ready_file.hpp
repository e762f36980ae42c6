#pragma once

#include "base/core/pinned.hpp"
#include "base/os/output_file.hpp"

namespace crevisim::cli {

/// A file that exists only while the simulator is ready.
class ReadyFile : Pinned {
 public:
  /// Throws an Error if the file could not be written. Nothing is touched yet.
  explicit ReadyFile(const std::string& path);
  ~ReadyFile();

  void write(std::string text);

 private:
  os::OutputFile file_;
  std::string written_;
};

}  // namespace crevisim::cli
