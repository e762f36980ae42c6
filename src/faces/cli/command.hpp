#pragma once

#include <CLI/CLI.hpp>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "base/core/error.hpp"
#include "base/core/severity.hpp"
#include "base/os/output_file.hpp"
#include "faces/cli/table.hpp"
#include "files/profile/catalogue.hpp"

namespace crevisim::cli {

inline constexpr int exit_success = 0;
inline constexpr int exit_failure = 1;
inline constexpr int exit_unusable = 2;

/// The command line, while the commands describe themselves to it.
class CommandLine {
 public:
  using Run = std::function<int()>;

  /// Takes what CLI11 would misread out of the arguments, of which the first is the command's name.
  using Sift = std::function<void(std::vector<std::string>& arguments)>;
  using Refused = std::function<void(const Error& why)>;

  explicit CommandLine(CLI::App& app) : app_(&app) {}

  [[nodiscard]] CLI::App& app() const { return *app_; }

  /// `run` is called after parsing, if `command` was the one given.
  void on(CLI::App& command, Run run) { commands_[&command].run = std::move(run); }
  void before_parsing(CLI::App& command, Sift sift) { commands_[&command].sift = std::move(sift); }
  /// Hears of any Error that ends `command`, be it in the arguments or later.
  void on_error(CLI::App& command, Refused refused) { commands_[&command].refused = std::move(refused); }

  /// Throws an Error for arguments that no command takes.
  [[nodiscard]] int run(std::vector<std::string> arguments);

 private:
  struct Command {
    Run run;
    Sift sift;
    Refused refused;
  };

  [[nodiscard]] const CLI::App* command_in(const std::vector<std::string>& arguments) const;
  [[nodiscard]] int run_chosen();

  CLI::App* app_;
  std::map<const CLI::App*, Command> commands_;
};

void add_run(CommandLine& line);
void add_test(CommandLine& line);
void add_ctl(CommandLine& line);
void add_map(CommandLine& line);
void add_import(CommandLine& line);
void add_list(CommandLine& line);
void add_export(CommandLine& line);
void add_check(CommandLine& line);
void add_hardware_commands(CommandLine& line);

/// CREVISIM_SERIAL_MODE for --serial-mode.
std::string variable_for(std::string_view option);

/// An option that can also be given as an environment variable. `parse` throws an Error for a bad value.
template <class Target, class Parse>
void add_setting(CLI::App& command, const std::string& option, const std::string& value_name, const std::string& help,
                 Target& target, Parse parse) {
  const auto take = [&target, option, parse](const std::string& text) {
    try {
      target = parse(text);
    } catch (const Error& error) {
      fail("{} (or {}): {}", option, variable_for(option), error.what());
    }
  };
  command.add_option_function<std::string>(option, take, help)
      ->type_name(value_name)
      ->envname(variable_for(option))
      ->take_last();
}

/// The same for text that needs no checking.
void add_setting(CLI::App& command, const std::string& option, const std::string& value_name, const std::string& help,
                 std::string& target);
void add_switch(CLI::App& command, const std::string& option, const std::string& help, bool& target);

/// --verbose and --log-format.
struct LogOptions {
  bool verbose = false;
  std::string format;

  void add_to(CLI::App& command);
  void apply(Severity usual) const;
};

/// --profiles.
struct ProfileOptions {
  std::string folder;

  void add_to(CLI::App& command);
  [[nodiscard]] std::shared_ptr<const profile::Catalogue> load() const;
};

/// --format.
void add_table_format(CLI::App& command, TableFormat& format);

std::uint64_t parse_seed(std::string_view text);

/// For --capture; nothing for an empty path. If it is standard output, print() turns to standard error.
std::optional<os::OutputFile> capture_output(const std::string& path);

/// To standard output, at once. Throws an Error if that fails for any reason but a reader that has left.
void print(std::string_view text);
/// "crevisim: MESSAGE" to standard error.
void complain(std::string_view message);

}  // namespace crevisim::cli
