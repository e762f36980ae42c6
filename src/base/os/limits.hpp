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

/// Puts what is allocated from now on into large pages, where the system can, and never gives memory back. A large
/// plant then starts and runs faster.
void use_large_pages();

}  // namespace crevisim::os
