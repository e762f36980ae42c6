#pragma once

#include <string>
#include <vector>

namespace crevisim::os {

/// What CreateProcess needs to run a command as a shell would: the program found by PATH and PATHEXT, and each
/// argument quoted so that it arrives as it is. Throws an Error if that cannot be.
std::wstring command_line_for(const std::vector<std::string>& command);

}  // namespace crevisim::os
