#include "base/os/windows/win32.hpp"

#include <array>

#include "base/core/format.hpp"

namespace crevisim::os {

Descriptor::~Descriptor() {
  if (number_ < 0) return;
  const DWORD cause = ::GetLastError();  // It may not have been reported yet.
  ::CloseHandle(handle_of(*this));
  ::SetLastError(cause);
}

std::string last_error() {
  const DWORD code = ::GetLastError();
  std::array<wchar_t, 512> text{};
  const DWORD how = FORMAT_MESSAGE_FROM_SYSTEM | FORMAT_MESSAGE_IGNORE_INSERTS | FORMAT_MESSAGE_MAX_WIDTH_MASK;
  const DWORD size = ::FormatMessageW(how, nullptr, code, 0, text.data(), static_cast<DWORD>(text.size()), nullptr);
  std::string message = to_utf8({text.data(), size});
  message.erase(message.find_last_not_of(" .\r\n") + 1);
  return message.empty() ? formatted("Windows error {}", code) : message;
}

bool is_broken_pipe() {
  const DWORD code = ::GetLastError();
  return code == ERROR_BROKEN_PIPE || code == ERROR_NO_DATA || code == ERROR_PIPE_NOT_CONNECTED;
}

Descriptor own_handle(HANDLE handle) { return Descriptor(handle == nullptr ? -1 : HandleToLong(handle)); }

HANDLE handle_of(const Descriptor& descriptor) { return LongToHandle(descriptor.get()); }

Descriptor duplicate(HANDLE handle, bool inheritable) {
  HANDLE self = ::GetCurrentProcess();
  HANDLE copy = nullptr;
  // The value for "no handle" is also the one for "this process".
  if (handle != self)
    ::DuplicateHandle(self, handle, self, &copy, 0, inheritable ? TRUE : FALSE, DUPLICATE_SAME_ACCESS);
  return own_handle(copy);
}

std::wstring to_wide(std::string_view utf8) {
  std::wstring wide(utf8.size(), L'\0');
  const int size = static_cast<int>(utf8.size());
  // NOLINTNEXTLINE(bugprone-suspicious-stringview-data-usage): its size goes with it.
  wide.resize(size == 0 ? 0 : ::MultiByteToWideChar(CP_UTF8, 0, utf8.data(), size, wide.data(), size));
  return wide;
}

std::string to_utf8(std::wstring_view wide) {
  std::string utf8(3 * wide.size(), '\0');
  const int size = static_cast<int>(wide.size());
  utf8.resize(
      // NOLINTNEXTLINE(bugprone-suspicious-stringview-data-usage): its size goes with it.
      size == 0 ? 0 : ::WideCharToMultiByte(CP_UTF8, 0, wide.data(), size, utf8.data(), 3 * size, nullptr, nullptr));
  return utf8;
}

Descriptor open_shared(const Path& path, DWORD access, DWORD disposition, DWORD flags) {
  const DWORD sharing = FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE;
  return own_handle(::CreateFileW(path.c_str(), access, sharing, nullptr, disposition, flags, nullptr));
}

bool was_not_found() { return ::GetLastError() == ERROR_FILE_NOT_FOUND || ::GetLastError() == ERROR_PATH_NOT_FOUND; }

std::optional<DWORD> standard_stream_named(const Path& path) {
  if (path == "/dev/stdin") return STD_INPUT_HANDLE;
  if (path == "/dev/stdout") return STD_OUTPUT_HANDLE;
  if (path == "/dev/stderr") return STD_ERROR_HANDLE;
  return std::nullopt;
}

}  // namespace crevisim::os
