#include <cstdio>

#include "base/os/desktop.hpp"
#include "base/os/log.hpp"
#include "base/os/process.hpp"
#include "faces/cli/command.hpp"

namespace crevisim::cli {
namespace {

constexpr int patience_with_the_log_ms = 200;

int run_command_line(std::vector<std::string> arguments) {
  CLI::App app("A simulator of Crevis G-Series and M-Series remote I/O.", "crevisim");
  app.set_version_flag("--version", "crevisim " CREVISIM_VERSION, "Print the version");
  app.allow_extras();                      // So that the message can name the nearest valid one.
  app.allow_windows_style_options(false);  // A path may start with a slash.
  app.require_subcommand(0, 1);
  app.get_formatter()->column_width(34);
  CommandLine line(app);
  for (const auto add :
       {add_run, add_test, add_ctl, add_import, add_map, add_list, add_check, add_hardware_commands, add_export})
    add(line);
  app.footer("Exit status: 0 success, 1 a check or a run failed, 2 unusable arguments or files.");
  return line.run(std::move(arguments));
}

int status_of(std::vector<std::string> arguments) {
  try {
    const int status = run_command_line(std::move(arguments));
    log::flush(patience_with_the_log_ms);
    return status;
  } catch (const Error& error) {
    complain(error.what());
    return error.kind() == Error::Kind::failed ? exit_failure : exit_unusable;
  } catch (const std::exception& error) {
    complain(error.what());
    return exit_failure;
  }
}

/// A dropped file comes with its whole path.
bool comes_from_the_desktop(const std::vector<std::string>& arguments) {
  return os::has_window_of_its_own() && (arguments.empty() || os::Path(arguments.front()).is_absolute());
}

int serve_for_the_desktop(std::vector<std::string> dropped) {
  dropped.insert(dropped.begin(), {"run", "--open"});
  const int status = status_of(std::move(dropped));
  if (status == exit_success) return status;
  complain("press Enter to close this window");
  std::ignore = std::getchar();
  return status;
}

}  // namespace
}  // namespace crevisim::cli

int main(int argc, char** argv) {
  using namespace crevisim;
  std::vector<std::string> arguments = os::start_process(argc, argv);
  if (cli::comes_from_the_desktop(arguments)) return cli::serve_for_the_desktop(std::move(arguments));
  return cli::status_of(std::move(arguments));
}
