#include "base/os/child.hpp"

#include <array>

#include "base/core/error.hpp"
#include "base/core/text.hpp"
#include "base/os/windows/command_line.hpp"
#include "base/os/windows/win32.hpp"

namespace crevisim::os {
namespace {

/// NAME=VALUE after NAME=VALUE, each with its zero. Letter case makes no difference in a name.
std::wstring environment_with(const std::map<std::string, std::string>& added) {
  std::map<std::string, std::wstring> by_name;
  wchar_t* const block = ::GetEnvironmentStringsW();
  for (std::wstring_view entry = block; !entry.empty(); entry = entry.data() + entry.size() + 1)
    by_name[lower(to_utf8(entry.substr(0, entry.find('=', 1))))] = entry;
  ::FreeEnvironmentStringsW(block);
  for (const auto& [name, value] : added) by_name[lower(name)] = to_wide(formatted("{}={}", name, value));
  std::wstring all;
  for (const auto& [name, entry] : by_name) all += entry + L'\0';
  return all;
}

/// Its processes end when its handle closes, which it does even if this process is killed.
Descriptor make_job() {
  Descriptor job = own_handle(::CreateJobObjectW(nullptr, nullptr));
  JOBOBJECT_EXTENDED_LIMIT_INFORMATION limits{};
  limits.BasicLimitInformation.LimitFlags =
      JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE | JOB_OBJECT_LIMIT_DIE_ON_UNHANDLED_EXCEPTION;
  ::SetInformationJobObject(handle_of(job), JobObjectExtendedLimitInformation, &limits, sizeof limits);
  return job;
}

/// No input, and our standard error for all output. Without this list it would inherit our sockets too.
class InheritedStreams : Pinned {
 public:
  InheritedStreams() {
    const Descriptor nothing = open_shared("NUL", GENERIC_READ | GENERIC_WRITE, OPEN_EXISTING);
    input_ = duplicate(handle_of(nothing), true);
    output_ = duplicate(::GetStdHandle(STD_ERROR_HANDLE), true);
    if (!output_) output_ = duplicate(handle_of(nothing), true);
    handles_ = {handle_of(input_), handle_of(output_)};
    SIZE_T size = 0;
    ::InitializeProcThreadAttributeList(nullptr, 1, 0, &size);
    attributes_.resize(size);
    startup.lpAttributeList = reinterpret_cast<LPPROC_THREAD_ATTRIBUTE_LIST>(attributes_.data());
    ::InitializeProcThreadAttributeList(startup.lpAttributeList, 1, 0, &size);
    ::UpdateProcThreadAttribute(startup.lpAttributeList, 0, PROC_THREAD_ATTRIBUTE_HANDLE_LIST,
                                static_cast<void*>(handles_.data()), sizeof handles_, nullptr, nullptr);
    startup.StartupInfo = {.cb = sizeof startup,
                           .dwFlags = STARTF_USESTDHANDLES,
                           .hStdInput = handles_[0],
                           .hStdOutput = handles_[1],
                           .hStdError = handles_[1]};
  }
  ~InheritedStreams() { ::DeleteProcThreadAttributeList(startup.lpAttributeList); }

  STARTUPINFOEXW startup{};

 private:
  Descriptor input_;
  Descriptor output_;
  std::array<HANDLE, 2> handles_{};
  std::vector<std::byte> attributes_;
};

}  // namespace

struct Child::Process {
  Descriptor job = make_job();
  Descriptor handle;
  DWORD id = 0;
};

Child::Child(const std::vector<std::string>& command, const std::map<std::string, std::string>& environment)
    : process_(std::make_unique<Process>()) {
  std::wstring line = command_line_for(command);
  std::wstring variables = environment_with(environment);
  InheritedStreams streams;
  // It starts suspended, so that it is in the job before it can start anything itself.
  const DWORD how =
      CREATE_SUSPENDED | CREATE_NEW_PROCESS_GROUP | CREATE_UNICODE_ENVIRONMENT | EXTENDED_STARTUPINFO_PRESENT;
  PROCESS_INFORMATION made{};
  const bool started = ::CreateProcessW(nullptr, line.data(), nullptr, nullptr, TRUE, how, variables.data(), nullptr,
                                        &streams.startup.StartupInfo, &made) != 0;
  const Descriptor thread = own_handle(made.hThread);
  process_->handle = own_handle(made.hProcess);
  process_->id = made.dwProcessId;
  if (!started || ::AssignProcessToJobObject(handle_of(process_->job), made.hProcess) == 0) {
    const std::string cause = last_error();
    if (process_->handle) ::TerminateProcess(made.hProcess, 1);
    fail("cannot run {}: {}", quote(command.front()), cause);
  }
  ::ResumeThread(made.hThread);
}

Child::~Child() {
  ::TerminateJobObject(handle_of(process_->job), 1);
  // Ending takes a moment, in which they could still reach the next scenario's rack.
  for (int tries = 0; tries < 2000; ++tries) {
    JOBOBJECT_BASIC_ACCOUNTING_INFORMATION counts{};
    ::QueryInformationJobObject(handle_of(process_->job), JobObjectBasicAccountingInformation, &counts, sizeof counts,
                                nullptr);
    if (counts.ActiveProcesses == 0) return;
    ::Sleep(1);
  }
}

std::optional<std::string> Child::poll() const {
  if (::WaitForSingleObject(handle_of(process_->handle), 0) != WAIT_OBJECT_0) return std::nullopt;
  DWORD status = 1;
  ::GetExitCodeProcess(handle_of(process_->handle), &status);
  if (status >> 28 == 0xC) return formatted("the client was ended by Windows with the code 0x{:08X}", status);
  return status == 0 ? "" : formatted("the client exited with status {}", static_cast<std::int32_t>(status));
}

void Child::ask_to_stop() const { ::GenerateConsoleCtrlEvent(CTRL_BREAK_EVENT, process_->id); }

}  // namespace crevisim::os
