#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/core/pinned.hpp"

namespace crevisim::os {

/// A user's command, in a process group of its own. Its output goes to our standard error. Nothing that it
/// starts outlives this object, and the command itself does not outlive this process even if that is killed.
class Child : Pinned {
 public:
  /// Throws an Error if the command cannot be started.
  Child(const std::vector<std::string>& command, const std::map<std::string, std::string>& environment);
  ~Child();

  /// Nothing while it runs. Then empty for success, or else what went wrong.
  [[nodiscard]] std::optional<std::string> poll() const;
  /// Tells its whole group, by SIGTERM or Ctrl-Break.
  void ask_to_stop() const;

 private:
  struct Process;

  std::unique_ptr<Process> process_;
};

}  // namespace crevisim::os
