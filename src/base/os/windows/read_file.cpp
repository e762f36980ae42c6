#include <array>

#include "base/core/error.hpp"
#include "base/core/text.hpp"
#include "base/os/windows/win32.hpp"

namespace crevisim::os {
namespace {

/// A pipe may be slow, but must not hold the process for ever.
constexpr ULONGLONG longest_wait_for_data_ms = 10'000;

[[noreturn]] void cannot_open(const Path& path) {
  const std::string cause = last_error();
  const std::string name = printable(path.string());
  std::error_code ignored;
  if (const Path as_text = Path(path) += ".txt"; std::filesystem::exists(as_text, ignored)) saved_as_text(as_text);
  if (std::filesystem::is_directory(path, ignored)) fail("cannot read {}: it is a folder", name);
  if (name.find('*') != std::string::npos)
    fail("cannot read {}: Windows does not expand *; name the files, or their folder", name);
  fail("cannot read {}: {}", name, cause);
}

void await_data(const Descriptor& pipe, const Path& path) {
  const ULONGLONG give_up = ::GetTickCount64() + longest_wait_for_data_ms;
  DWORD waiting = 0;
  while (::PeekNamedPipe(handle_of(pipe), nullptr, 0, nullptr, &waiting, nullptr) != 0 && waiting == 0) {
    if (::GetTickCount64() > give_up) fail("cannot read {}: no data came", printable(path.string()));
    ::Sleep(1);
  }
}

}  // namespace

std::string read_file(const Path& path, std::size_t most_bytes) {
  const std::optional<DWORD> stream = standard_stream_named(path);
  const Descriptor file = stream ? duplicate(::GetStdHandle(*stream)) : open_shared(path, GENERIC_READ, OPEN_EXISTING);
  if (!file) cannot_open(path);
  const DWORD type = ::GetFileType(handle_of(file));
  if (type == FILE_TYPE_CHAR) fail("cannot read {}: it is a device, and no file", printable(path.string()));
  std::string content;
  std::array<char, 16384> block{};
  for (;;) {
    if (type == FILE_TYPE_PIPE) await_data(file, path);
    DWORD size = 0;
    if (::ReadFile(handle_of(file), block.data(), static_cast<DWORD>(block.size()), &size, nullptr) == 0 &&
        !is_broken_pipe())
      cannot("read", path);
    if (size == 0) return content;
    content.append(block.data(), size);
    if (content.size() > most_bytes)
      fail("{} is larger than the limit of {} MiB", printable(path.string()), most_bytes >> 20);
  }
}

}  // namespace crevisim::os
