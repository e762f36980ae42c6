#pragma once

#include <windows.h>

#include <optional>
#include <string>
#include <string_view>

#include "base/os/descriptor.hpp"
#include "base/os/files.hpp"

/// What the files for Windows share.
namespace crevisim::os {

/// Empty for either of the values by which Windows says that a call has failed.
Descriptor own_handle(HANDLE handle);
HANDLE handle_of(const Descriptor& descriptor);
Descriptor duplicate(HANDLE handle, bool inheritable = false);

std::wstring to_wide(std::string_view utf8);
std::string to_utf8(std::wstring_view wide);

/// Others may read, write, rename and remove the file meanwhile, as on Linux.
Descriptor open_shared(const Path& path, DWORD access, DWORD disposition, DWORD flags = FILE_ATTRIBUTE_NORMAL);
/// The last call has failed because the file or its folder is not there.
bool was_not_found();
/// /dev/stdin, /dev/stdout and /dev/stderr mean the same here as on Linux, so that one script serves both.
std::optional<DWORD> standard_stream_named(const Path& path);

}  // namespace crevisim::os
