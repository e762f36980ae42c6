#include "faces/cli/command.hpp"

#include <cstdio>

#include "base/os/descriptor.hpp"
#include "base/os/log.hpp"
#include "files/iodd/iodd.hpp"
#include "host/simulator/recorder.hpp"

namespace crevisim::cli {
namespace {

bool standard_output_is_taken = false;

/// What could have stood in place of an argument that `command` did not take.
std::vector<std::string> alternatives(const CLI::App& command, bool options) {
  std::vector<std::string> names;
  for (const CLI::App* level = &command; level != nullptr && options; level = level->get_parent()) {
    for (const CLI::Option* const option : level->get_options()) {
      if (option->nonpositional() && std::ranges::find(names, option->get_name()) == names.end())
        names.push_back(option->get_name());
    }
  }
  if (!options) {
    for (const CLI::App* const subcommand : command.get_subcommands({})) names.push_back(subcommand->get_name());
  }
  return names;
}

}  // namespace

/// Null if there is none. Throws an Error if something stands before it.
const CLI::App* CommandLine::command_in(const std::vector<std::string>& arguments) const {
  const std::vector<std::string> names = alternatives(*app_, false);
  const auto word = std::ranges::find_first_of(arguments, names);
  if (word == arguments.begin()) return word == arguments.end() ? nullptr : app_->get_subcommand(*word);
  const std::string& first = arguments.front();
  if (lower(first).ends_with(".json"))
    fail("a command comes first, as in `crevisim run {}`; use {}", first, listed(names));
  if (!first.starts_with('-') || app_->get_option_no_throw(first) != nullptr) return nullptr;
  const std::string option = first.substr(0, first.find('='));
  if (word == arguments.end() && app_->get_subcommand("run")->get_option_no_throw(option) == nullptr) return nullptr;
  fail("the option {0} belongs after its command, as in `crevisim {1} {0}`", option,
       word == arguments.end() ? "run" : *word);
}

int CommandLine::run(std::vector<std::string> arguments) {
  const Command& command = commands_[command_in(arguments)];
  if (command.sift) command.sift(arguments);
  std::ranges::reverse(arguments);
  try {
    try {
      app_->parse(arguments);
    } catch (const CLI::ParseError& error) {
      if (error.get_exit_code() == 0) return app_->exit(error);
      fail("{}; see --help", error.what());
    }
    return run_chosen();
  } catch (const Error& error) {
    if (command.refused) command.refused(error);
    throw;
  }
}

int CommandLine::run_chosen() {
  const CLI::App* chosen = app_;
  while (!chosen->get_subcommands().empty()) chosen = chosen->get_subcommands().front();
  if (const std::vector<std::string> spare = app_->remaining(true); !spare.empty()) {
    const std::string& argument = spare.front();
    const bool option = argument.starts_with('-');
    const std::vector<std::string> valid = alternatives(*chosen, option);
    if (valid.empty())
      fail("{} is one argument too many; see `crevisim {} --help`", quote(argument),
           app_->get_subcommands().front()->get_name());
    const std::string name = argument.substr(0, argument.find('='));
    fail("unknown {} {}; {}", option ? "option" : "command", quote(name), suggest(name, valid));
  }
  if (const Run& run = commands_[chosen].run) return run();
  fail("a command is needed: {}; see --help", listed(alternatives(*chosen, false)));
}

std::string variable_for(std::string_view option) {
  std::string name = "CREVISIM_";
  for (const char letter : option.substr(option.find_first_not_of('-')))
    name += letter == '-' ? '_' : static_cast<char>(std::toupper(letter));
  return name;
}

void add_setting(CLI::App& command, const std::string& option, const std::string& value_name, const std::string& help,
                 std::string& target) {
  add_setting(command, option, value_name, help, target, [](const std::string& text) { return text; });
}

void add_switch(CLI::App& command, const std::string& option, const std::string& help, bool& target) {
  command.add_flag(option, target, help)->envname(variable_for(option));
}

void LogOptions::add_to(CLI::App& command) {
  add_switch(command, "--verbose", "Log every request decoded, and not only those that are refused", verbose);
  add_setting(command, "--log-format", "text|json", "How log lines are written [text]", format,
              [](std::string_view text) {
                return std::string(log::format_names[pick_name(text, log::format_names, "format")]);
              });
}

void LogOptions::apply(Severity usual) const {
  log::configure(verbose ? Severity::debug : usual, format == "json" ? log::Format::json : log::Format::text);
}

void ProfileOptions::add_to(CLI::App& command) {
  add_setting(command, "--profiles", "DIR", "Your own adapter and module profiles, over the built-in ones", folder);
}

std::shared_ptr<const profile::Catalogue> ProfileOptions::load() const {
  auto catalogue = std::make_shared<profile::Catalogue>();
  if (!folder.empty()) catalogue->add_folder(folder);
  catalogue->read_iodd = iodd::file_reader();
  catalogue->read_io_list = [](const profile::Catalogue& known, std::string_view bytes, const std::string& adapter,
                               const std::string& sheet) {
    if (iodd::is_iodd(bytes)) fail(R"(this is an IODD; name it as a port's "iodd" in the rack file)");
    return importer::import_io_list(
        bytes, known,
        {adapter.empty() ? nullptr : known.adapter(adapter), sheet.empty() ? std::nullopt : std::optional(sheet)});
  };
  return catalogue;
}

void add_table_format(CLI::App& command, TableFormat& format) {
  const auto take = [&format](const std::string& text) {
    format = static_cast<TableFormat>(pick_name(text, table_format_names, "--format"));
  };
  command.add_option_function<std::string>("--format", take, "table, csv, json or markdown [table]")
      ->type_name("FORMAT");
}

std::uint64_t parse_seed(std::string_view text) {
  const auto seed = parse_integer(text);
  if (!seed || *seed < 0) fail("{} is no seed; use a whole number from 0 to {}", quote(text), INT64_MAX);
  return static_cast<std::uint64_t>(*seed);
}

std::optional<os::OutputFile> capture_output(const std::string& path) {
  if (path.empty()) return std::nullopt;
  os::OutputFile file = simulator::capture_file(path);
  standard_output_is_taken = file.is_standard_output();
  return file;
}

void print(std::string_view text) {
  std::FILE* const out = standard_output_is_taken ? stderr : stdout;
  if ((std::fwrite(text.data(), 1, text.size(), out) == text.size() && std::fflush(out) == 0) || os::is_broken_pipe())
    return;
  const std::string cause = os::last_error();
  fail(Error::Kind::failed, "cannot write to standard output: {}", cause);
}

void complain(std::string_view message) {
  // An indented line belongs to the message, as an excerpt from a program does.
  std::string lines = "crevisim: ";
  for (std::size_t end = 0; end != std::string_view::npos; message.remove_prefix(std::min(end + 1, message.size()))) {
    end = message.find("\n  ");
    lines += printable(message.substr(0, end)) + '\n';
  }
  std::ignore = std::fputs(lines.c_str(), stderr);
}

}  // namespace crevisim::cli
