#include "base/os/windows/command_line.hpp"

#include <algorithm>

#include "base/core/error.hpp"
#include "base/core/text.hpp"
#include "base/os/windows/win32.hpp"

namespace crevisim::os {
namespace {

std::string variable(const wchar_t* name) {
  std::wstring value(::GetEnvironmentVariableW(name, nullptr, 0), L'\0');
  value.resize(::GetEnvironmentVariableW(name, value.data(), static_cast<DWORD>(value.size())));
  return to_utf8(value);
}

/// Beside npm.cmd lies a file "npm" that Windows cannot run, so a name without an ending is never taken as it is.
Path find_program(const std::string& name) {
  const std::string path = name.find_first_of("/\\:") == std::string::npos ? ".;" + variable(L"PATH") : ".";
  const std::string_view endings = Path(name).has_extension() ? ";.com;.exe;.bat;.cmd" : ".com;.exe;.bat;.cmd";
  for (const std::string_view entry : split(path, ';')) {
    std::string folder(entry);
    std::erase(folder, '"');
    for (const std::string_view ending : split(endings, ';')) {
      Path file = Path(folder) / (name + std::string(ending));
      const DWORD attributes = ::GetFileAttributesW(file.c_str());
      if (attributes != INVALID_FILE_ATTRIBUTES && (attributes & FILE_ATTRIBUTE_DIRECTORY) == 0)
        return file.make_preferred();
    }
  }
  fail("cannot run {}: there is no such program, here or on the PATH", quote(name));
}

/// By the C runtime's rules: backslashes are doubled only before a quotation mark.
std::string quoted_for_a_program(const std::string& argument) {
  if (!argument.empty() && argument.find_first_of(" \t\n\"") == std::string::npos) return argument;
  std::string text = "\"";
  std::size_t backslashes = 0;
  for (const char letter : argument) {
    if (letter == '"') text.append(backslashes + 1, '\\');
    backslashes = letter == '\\' ? backslashes + 1 : 0;
    text += letter;
  }
  return text.append(backslashes, '\\') + '"';
}

std::string quoted_for_a_batch_file(const std::string& argument) {
  if (argument.find_first_of("\"\r\n") != std::string::npos)
    fail("a batch file cannot be given {}, because of its quotation marks or line ends", quote(argument));
  const bool is_plain = !argument.empty() && argument.find_first_of(" \t&|<>^(),;=") == std::string::npos;
  return is_plain ? argument : '"' + argument + '"';
}

}  // namespace

std::wstring command_line_for(const std::vector<std::string>& command) {
  const Path program = find_program(command.front());
  const std::string ending = lower(program.extension().string());
  const bool is_batch = ending == ".bat" || ending == ".cmd";
  if (!is_batch && ending != ".exe" && ending != ".com") {
    fail("cannot run {0}: it is no program; put its interpreter first, as in `python {1}`", quote(command.front()),
         printable(command.front()));
  }
  std::string line = '"' + program.string() + '"';
  for (std::size_t index = 1; index < command.size(); ++index)
    line += ' ' + (is_batch ? quoted_for_a_batch_file(command[index]) : quoted_for_a_program(command[index]));
  return to_wide(is_batch ? formatted(R"(cmd.exe /d /s /c "{}")", line) : line);
}

}  // namespace crevisim::os
