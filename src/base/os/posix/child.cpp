#include "base/os/child.hpp"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstring>
#include <filesystem>
#include <fstream>

#include "base/core/error.hpp"
#include "base/core/text.hpp"
#include "base/os/descriptor.hpp"

namespace crevisim::os {
namespace {

/// /proc/PID/stat is "PID (NAME) STATE PARENT ...", and NAME may hold anything.
std::vector<pid_t> own_children() {
  std::vector<pid_t> children;
  std::error_code problem;
  for (std::filesystem::directory_iterator entry("/proc", problem); !problem && entry != end(entry);
       entry.increment(problem)) {
    const auto pid = parse_integer(entry->path().filename().string());
    if (!pid) continue;
    std::string line;
    std::getline(std::ifstream(entry->path() / "stat"), line, '\0');
    const auto fields = split(std::string_view(line).substr(line.rfind(')') + 1), ' ');
    if (fields.size() > 2 && parse_integer(fields[2]) == ::getpid()) children.push_back(static_cast<pid_t>(*pid));
  }
  return children;
}

std::vector<std::string> environment_with(const std::map<std::string, std::string>& added) {
  std::vector<std::string> all;
  for (char* const* entry = environ; *entry != nullptr; ++entry) {
    const std::string text = *entry;
    if (!added.contains(text.substr(0, text.find('=')))) all.push_back(text);
  }
  for (const auto& [name, value] : added) all.push_back(formatted("{}={}", name, value));
  return all;
}

std::vector<char*> pointers_to(std::vector<std::string>& strings) {
  std::vector<char*> pointers;
  pointers.reserve(strings.size() + 1);
  for (std::string& text : strings) pointers.push_back(text.data());
  pointers.push_back(nullptr);
  return pointers;
}

/// Between fork and exec. If the exec fails, errno goes down `report`.
[[noreturn]] void become(char* const* arguments, char* const* environment, int report) {
  ::setpgid(0, 0);
  ::prctl(PR_SET_PDEATHSIG, SIGKILL);
  for (const int signal : {SIGPIPE, SIGXFSZ, SIGINT, SIGTERM}) std::ignore = std::signal(signal, SIG_DFL);
  if (const int nothing = ::open("/dev/null", O_RDONLY); nothing >= 0) ::dup2(nothing, STDIN_FILENO);
  ::dup2(STDERR_FILENO, STDOUT_FILENO);
  if (::close_range(3, ~0U, CLOSE_RANGE_CLOEXEC) != 0) {
    for (int descriptor = 3; descriptor < 65536; ++descriptor) ::fcntl(descriptor, F_SETFD, FD_CLOEXEC);
  }
  ::execvpe(arguments[0], arguments, environment);
  const int cause = errno;
  std::ignore = ::write(report, &cause, sizeof cause);
  ::_exit(127);
}

}  // namespace

struct Child::Process {
  pid_t pid = -1;
  std::vector<pid_t> strangers = own_children();  ///< Children that this process had before.
};

Child::Child(const std::vector<std::string>& command, const std::map<std::string, std::string>& environment)
    : process_(std::make_unique<Process>()) {
  ::prctl(PR_SET_CHILD_SUBREAPER, 1);  // Its orphans become ours, even those that leave its group.
  std::vector<std::string> arguments = command;
  std::vector<std::string> variables = environment_with(environment);
  const std::vector<char*> argument_pointers = pointers_to(arguments);
  const std::vector<char*> variable_pointers = pointers_to(variables);
  std::array<int, 2> ends{-1, -1};
  const bool piped = ::pipe2(ends.data(), O_CLOEXEC) == 0;
  const Descriptor report(ends[0]);
  Descriptor reporter(ends[1]);
  process_->pid = piped ? ::fork() : -1;
  if (process_->pid == 0) become(argument_pointers.data(), variable_pointers.data(), reporter.get());
  int cause = process_->pid < 0 ? errno : 0;
  ::close(reporter.release());
  while (process_->pid > 0 && ::read(report.get(), &cause, sizeof cause) < 0 && errno == EINTR) {
  }
  if (cause == 0) return;
  if (process_->pid > 0) ::waitpid(process_->pid, nullptr, 0);
  fail("cannot run {}: {}", quote(command.front()), std::generic_category().message(cause));
}

Child::~Child() {
  ::kill(-process_->pid, SIGKILL);
  ::kill(process_->pid, SIGKILL);
  ::waitpid(process_->pid, nullptr, 0);
  for (bool found = true; found;) {
    found = false;
    for (const pid_t orphan : own_children()) {
      if (std::ranges::count(process_->strangers, orphan) > 0 || ::kill(orphan, SIGKILL) != 0) continue;
      ::waitpid(orphan, nullptr, 0);
      found = true;
    }
  }
}

// The child stays unreaped, so that its number cannot pass to another process before the destructor uses it.
std::optional<std::string> Child::poll() const {
  siginfo_t info{};
  if (::waitid(P_PID, static_cast<id_t>(process_->pid), &info, WEXITED | WNOHANG | WNOWAIT) != 0 || info.si_pid == 0)
    return std::nullopt;
  if (info.si_code != CLD_EXITED) return formatted("the client was killed by signal {}", info.si_status);
  return info.si_status == 0 ? "" : formatted("the client exited with status {}", info.si_status);
}

void Child::ask_to_stop() const { ::kill(-process_->pid, SIGTERM); }

}  // namespace crevisim::os
