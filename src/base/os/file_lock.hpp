#pragma once

#include "base/os/descriptor.hpp"
#include "base/os/files.hpp"

/// Locks that keep nobody from reading, and end with their descriptor.
namespace crevisim::os {

Descriptor open_file_to_lock(const Path& path);
Descriptor open_folder_to_lock(const Path& folder);
/// Takes the lock if it is free.
bool is_held_elsewhere(const Descriptor& file);

}  // namespace crevisim::os
