#pragma once

#include <set>

#include "base/os/files.hpp"

namespace crevisim::cli {

/// What the folders named to `crevisim test` hold.
class Suite {
 public:
  std::vector<os::Path> files;
  std::vector<os::Path> folders_left_out;
  std::vector<os::Path> files_left_out;

  /// Adds the JSON files in `folder` that are not plainly racks, plants or profiles. Throws an Error if it cannot be
  /// read.
  void add_folder(const os::Path& folder, bool recursive);
  /// Lines that name what was left out.
  [[nodiscard]] std::string omissions() const;

 private:
  std::set<os::Path> entered_;  ///< Links may lead in a circle.
};

}  // namespace crevisim::cli
