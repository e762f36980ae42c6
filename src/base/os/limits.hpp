#pragma once

#include <cstddef>

namespace crevisim::os {

/// Raises the open-file limit as far as it goes, and returns it.
std::size_t raise_open_file_limit();

/// Takes up what `setcap NAME=+p` has granted the program. Unlike +ep, that form still lets it start in a container
/// that drops all capabilities.
void use_permitted_capabilities();

/// From now on, timers are good to about a millisecond or better.
void sharpen_timers();

/// Moves what has been allocated so far into large pages, where the system can. That takes a moment, and pays if all of
/// it is then touched over and over.
void use_large_pages();

}  // namespace crevisim::os
