#include "base/os/output_file.hpp"

#include <array>

#include "base/core/error.hpp"
#include "base/core/text.hpp"
#include "base/os/output_steps.hpp"
#include "base/os/windows/win32.hpp"

namespace crevisim::os {
namespace {

/// A pipe holds only 4 KiB here, so even a quick reader needs a moment.
constexpr int least_wait_for_room_ms = 500;
constexpr std::size_t largest_write_to_a_pipe = 512;
constexpr std::size_t longest_path = 32'768;

/// NUL, COM1 or \\.\pipe\NAME.
bool is_device(const Path& path) {
  std::array<wchar_t, MAX_PATH> whole{};
  ::GetFullPathNameW(path.c_str(), MAX_PATH, whole.data(), nullptr);
  return std::wstring_view(whole.data()).starts_with(LR"(\\.\)");
}

/// Where a path leads. The file need not exist.
Path follow_links(const Path& path) {
  const DWORD attributes = ::GetFileAttributesW(path.c_str());
  if (attributes == INVALID_FILE_ATTRIBUTES || (attributes & FILE_ATTRIBUTE_REPARSE_POINT) == 0) return path;
  const Descriptor file = open_shared(path, 0, OPEN_EXISTING);
  std::wstring target(longest_path, L'\0');
  target.resize(file ? ::GetFinalPathNameByHandleW(handle_of(file), target.data(), longest_path, 0) : 0);
  return target.empty() ? path : Path(to_utf8(target));
}

Descriptor create_new_with(DWORD flags, Path& name) {
  const Path stem = name;
  for (int number = 2;; ++number) {
    Descriptor file = open_shared(name, GENERIC_WRITE, CREATE_NEW, flags);
    if (file || ::GetLastError() != ERROR_FILE_EXISTS) return file;
    name = Path(stem) += formatted("-{}", number);
  }
}

Path draft_beside(const Path& target) {
  return target.parent_path() / formatted(".crevisim-{}.draft", ::GetCurrentProcessId());
}

/// A virus scanner or a reader may hold either file for a moment.
bool rename_patiently(const Path& from, const Path& to) {
  for (int tries = 0; tries < 20; ++tries) {
    if (::MoveFileExW(from.c_str(), to.c_str(), MOVEFILE_REPLACE_EXISTING | MOVEFILE_WRITE_THROUGH) != 0) return true;
    ::Sleep(5);
  }
  return false;
}

/// Only trying tells, because attributes, access lists and other programs all have a say.
void check_writable(const Path& path) {
  if (open_shared(path, GENERIC_WRITE, OPEN_EXISTING)) return;
  Path draft = draft_beside(path);
  if (!was_not_found() || !create_new_with(FILE_FLAG_DELETE_ON_CLOSE, draft)) cannot("write", path);
}

}  // namespace

Descriptor create_new(Path& name) { return create_new_with(FILE_ATTRIBUTE_NORMAL, name); }

void sync_file(const Descriptor& file, const Path& path) {
  if (::FlushFileBuffers(handle_of(file)) == 0) cannot("write", path);
}

bool replace_by_renaming(const Path& path, std::string_view content, bool durable) {
  const Path target = follow_links(path);
  Path draft = draft_beside(target);
  try {
    const Descriptor file = create_new(draft);
    if (!file && ::GetLastError() == ERROR_ACCESS_DENIED) return false;
    if (!file) cannot("write", path);
    write_all(file, content, path);
    if (durable) sync_file(file, path);
  } catch (const Error&) {
    ::DeleteFileW(draft.c_str());
    throw;
  }
  if (rename_patiently(draft, target)) return true;
  ::DeleteFileW(draft.c_str());
  return false;
}

void replace_in_place(const Path& path, std::string_view content, bool durable) {
  const Descriptor file = open_shared(path, GENERIC_WRITE, OPEN_ALWAYS);
  LARGE_INTEGER old_size{};
  if (!file || ::GetFileSizeEx(handle_of(file), &old_size) == 0) cannot("write", path);
  // The room comes first, so that a full disk leaves the old content whole.
  FILE_ALLOCATION_INFO room{};
  room.AllocationSize.QuadPart = std::max(old_size.QuadPart, static_cast<LONGLONG>(content.size()));
  if (::SetFileInformationByHandle(handle_of(file), FileAllocationInfo, &room, sizeof room) == 0 &&
      ::GetLastError() == ERROR_DISK_FULL)
    cannot("write", path);
  write_all(file, content, path);
  if (::SetEndOfFile(handle_of(file)) == 0) cannot("write", path);
  if (durable) sync_file(file, path);
}

OutputFile::OutputFile(Path path, const OutputKind& kind) : path_(std::move(path)), kind_(&kind) {
  // Up to Windows 10, aux.json is the device AUX, and what is written to it is lost.
  if (path_.has_extension() && !path_.native().starts_with(LR"(\\)") && is_device(path_))
    fail("{} is the name of a device on Windows; choose another name", printable(path_.string()));
  if (is_stream()) return;
  check_kind();
  check_writable(path_);
}

bool OutputFile::is_stream() const { return standard_stream_named(path_) || is_device(path_); }

bool OutputFile::is_standard_output() const { return standard_stream_named(path_) == STD_OUTPUT_HANDLE; }

std::string OutputFile::head() const {
  const Descriptor file = open_shared(path_, GENERIC_READ, OPEN_EXISTING);
  if (!file && was_not_found()) return "";
  std::array<char, 4096> start{};
  DWORD size = 0;
  if (!file || ::ReadFile(handle_of(file), start.data(), static_cast<DWORD>(start.size()), &size, nullptr) == 0)
    cannot("write", path_);
  return {start.data(), size};
}

Descriptor OutputFile::open() const {
  if (!is_stream()) check_kind();
  const std::optional<DWORD> own = standard_stream_named(path_);
  Descriptor file = own ? duplicate(::GetStdHandle(*own))
                        : open_shared(path_, GENERIC_WRITE, is_stream() ? OPEN_EXISTING : OPEN_ALWAYS);
  if (!file || (!is_stream() && ::SetEndOfFile(handle_of(file)) == 0)) cannot("write", path_);
  return file;
}

bool OutputFile::discard() const {
  if (is_stream()) return false;
  check_kind();
  if (::DeleteFileW(follow_links(path_).c_str()) != 0 || was_not_found()) return true;
  std::ignore = open();
  return false;
}

void write_all(const Descriptor& file, std::string_view content, const Path& path, int patience_ms) {
  const auto set_pipe_mode = [&](DWORD mode) { ::SetNamedPipeHandleState(handle_of(file), &mode, nullptr, nullptr); };
  const bool is_pipe = ::GetFileType(handle_of(file)) == FILE_TYPE_PIPE;
  const auto patience = static_cast<ULONGLONG>(std::max(patience_ms, least_wait_for_room_ms));
  for (ULONGLONG progressed = ::GetTickCount64(); !content.empty();) {
    const auto offered = static_cast<DWORD>(std::min(content.size(), is_pipe ? largest_write_to_a_pipe : 1U << 24));
    DWORD size = 0;
    // Only for this write, because others may share the pipe.
    if (is_pipe) set_pipe_mode(PIPE_NOWAIT);
    const bool failed = ::WriteFile(handle_of(file), content.data(), offered, &size, nullptr) == 0;
    const std::string cause = failed ? last_error() : "nothing reads it";
    if (is_pipe) set_pipe_mode(PIPE_WAIT);
    if (size > 0) progressed = ::GetTickCount64();
    if (failed || ::GetTickCount64() > progressed + patience)
      fail("cannot write {}: {}", printable(path.string()), cause);
    if (size == 0) ::Sleep(1);
    content.remove_prefix(size);
  }
}

}  // namespace crevisim::os
