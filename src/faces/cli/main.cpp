#include "base/os/log.hpp"
#include "base/os/process.hpp"
#include "faces/cli/command.hpp"

namespace crevisim::cli {
namespace {

constexpr int patience_with_the_log_ms = 200;

int run_command_line(std::vector<std::string> arguments) {
  CLI::App app("A simulator of Crevis G-Series and M-Series remote I/O.", "crevisim");
  app.set_version_flag("--version", "crevisim " CREVISIM_VERSION, "Print the version");
  app.allow_extras();  // So that the message can name the nearest valid one.
  app.require_subcommand(0, 1);
  app.get_formatter()->column_width(34);
  CommandLine line(app);
  for (const auto add :
       {add_run, add_test, add_ctl, add_import, add_map, add_list, add_check, add_hardware_commands, add_export})
    add(line);
  app.footer("Exit status: 0 success, 1 a check or a run failed, 2 unusable arguments or files.");
  return line.run(std::move(arguments));
}

}  // namespace
}  // namespace crevisim::cli

int main(int argc, char** argv) {
  using namespace crevisim;
  try {
    const int status = cli::run_command_line(os::start_process(argc, argv));
    log::flush(cli::patience_with_the_log_ms);
    return status;
  } catch (const Error& error) {
    cli::complain(error.what());
    return error.kind() == Error::Kind::failed ? cli::exit_failure : cli::exit_unusable;
  } catch (const std::exception& error) {
    cli::complain(error.what());
    return cli::exit_failure;
  }
}
