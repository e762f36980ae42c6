#pragma once

#include <span>

#include "base/os/descriptor.hpp"
#include "base/os/files.hpp"

namespace crevisim::os {

/// Keeps other processes from a set of names in a folder, for as long as this object or its process lives. However
/// many the names are, it takes one descriptor: they are listed in the locked file .FIRST.lock.
class NameLock {
 public:
  /// Throws an Error if the lock's file cannot be written.
  NameLock(const Path& folder, std::span<const std::string> names);

  /// One of the names that another process has. Nothing is locked then. Empty if all are ours.
  [[nodiscard]] const std::string& taken() const { return taken_; }

 private:
  Descriptor file_;
  std::string taken_;
};

}  // namespace crevisim::os
