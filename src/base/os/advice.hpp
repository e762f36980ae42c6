#pragma once

#include <string_view>

namespace crevisim::os {

/// The parts of our messages that differ from one platform to another.
struct Advice {
  std::string_view serial_url;       ///< An example.
  std::string_view forbidden_port;   ///< Why listening may be denied.
  std::string_view port_permission;  ///< What would allow it.
  std::string_view more_files;       ///< What to do when descriptors have run out.
  bool has_posix_shell;              ///< Which takes single quotation marks.
};

const Advice& advice();

}  // namespace crevisim::os
