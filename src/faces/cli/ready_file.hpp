#pragma once

#include "base/core/pinned.hpp"
#include "base/os/output_file.hpp"
#include "faces/control/api.hpp"

namespace crevisim::cli {

/// Where the simulator listens, as JSON. `api` may be null.
std::string ready_file_text(const simulator::Simulator& simulator, const control::Api* api);

/// A file that exists only while the simulator is ready.
class ReadyFile : Pinned {
 public:
  /// Throws an Error if the file could not be written. Nothing is touched yet.
  explicit ReadyFile(const std::string& path);
  ~ReadyFile();

  void write(std::string text);
  /// Writes it again if `text` is new, but not to a stream. A failure is only logged.
  void update(std::string text);

 private:
  /// A later simulator may have written its own there.
  [[nodiscard]] bool is_still_ours() const;

  os::OutputFile file_;
  std::string written_;
};

}  // namespace crevisim::cli
