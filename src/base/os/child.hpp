#pragma once

#include <sys/types.h>

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "core/pinned.hpp"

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
  /// Sends SIGTERM to its group.
  void ask_to_stop() const;

 private:
  pid_t pid_ = -1;
  std::vector<pid_t> strangers_;  ///< Children that this process had before.
};

}  // namespace crevisim::os
