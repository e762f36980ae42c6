#pragma once

#include "base/os/output_file.hpp"

/// The steps of output_file.cpp that each platform takes in its own way.
namespace crevisim::os {

/// `name` becomes the first of NAME, NAME-2 and so on that is free. Empty if it cannot be made.
Descriptor create_new(Path& name);
/// Waits until what was written is on the disk.
void sync_file(const Descriptor& file, const Path& path);
/// Puts a draft in the place of the file that `path` leads to. False if the place does not allow that.
bool replace_by_renaming(const Path& path, std::string_view content, bool durable);
void replace_in_place(const Path& path, std::string_view content, bool durable);

}  // namespace crevisim::os
