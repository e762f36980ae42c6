#include "base/os/limits.hpp"
#include "faces/cli/junit.hpp"
#include "faces/cli/run_options.hpp"
#include "faces/cli/suite.hpp"
#include "faces/cli/trial.hpp"
#include "faces/scenario/reader.hpp"

namespace crevisim::cli {
namespace {

using Status = Result::Status;

/// The results so far, and the JUnit file that shows them. That has an error for as long as the run has not finished,
/// so that no way of ending it leaves a green report.
class Report {
 public:
  void open(const std::string& path) {
    if (!path.empty() && !file_) file_ = junit_file(path);
  }

  void add(Result result) { results_.push_back(std::move(result)); }
  [[nodiscard]] std::size_t count(Status status) const {
    return static_cast<std::size_t>(std::ranges::count(results_, status, &Result::status));
  }

  /// Thousands of quick scenarios must not write it thousands of times.
  void begins(const std::string& name, const std::string& file, bool is_quick) {
    const auto now = std::chrono::steady_clock::now();
    if (!file_ || file_->is_stream() || (is_quick && now < written_ + 200ms)) return;
    results_.push_back({is_quick ? "crevisim test" : name, file, Status::unfinished, "the run did not finish"});
    write();
    results_.pop_back();
    written_ = now;
  }

  void write() const {
    if (file_) file_->replace(junit_report(results_));
  }

 private:
  std::optional<os::OutputFile> file_;
  std::vector<Result> results_;
  std::chrono::steady_clock::time_point written_;
};

struct TestOptions {
  std::vector<std::string> paths;
  ClientOptions client;
  bool has_dashes = false;
  bool recursive = false;
  std::string junit;
  std::string capture;
  std::optional<std::uint64_t> seed;
  ProfileOptions profiles;
  LogOptions log;
};

Trial read_trial(const os::Path& file, const std::shared_ptr<const profile::Catalogue>& catalogue,
                 const TestOptions& options) {
  const json::Document document(file);
  plant::Plant plant = scenario::read_plant_of(document.root(), *catalogue);
  scenario::Scenario scenario = scenario::read_scenario(document.root(), plant, *catalogue);
  if (!scenario.asserts)
    document.root()["steps"].reject(R"(this scenario asserts nothing, so it cannot pass; add an "expect")");
  if (scenario.needs_client && options.client.command.empty())
    fail("{} waits for a client's exit; add `-- COMMAND`", scenario.file);
  auto placements = document.root()["rack"].blame([&] { return placements_for(plant, options.client); });
  const std::uint64_t seed = options.seed.value_or(scenario.seed.value_or(1));
  return {catalogue, std::move(plant), std::move(scenario), std::move(placements), seed};
}

Result unusable(const std::string& file, const Error& error) {
  complain(error.what());
  return {.name = file, .file = file, .status = Status::unusable, .summary = error.what()};
}

/// Everything is read before anything runs. `report` gets what is wrong.
std::vector<Trial> read_trials(const TestOptions& options, Suite& suite, Report& report) {
  const auto catalogue = options.profiles.load();
  for (const std::string& path : options.paths) {
    const std::size_t before = suite.files.size();
    std::error_code ignored;
    if (std::filesystem::is_directory(os::Path(path), ignored)) {
      suite.add_folder(path, options.recursive);
    } else {
      suite.files.emplace_back(path);
    }
    if (suite.files.size() > before) continue;
    report.add(unusable(path, Error(formatted("there is no scenario (*.json) {} {}",
                                              options.recursive ? "in or below" : "directly in", printable(path)))));
  }
  std::vector<Trial> trials;
  for (const os::Path& file : suite.files) {
    try {
      trials.push_back(read_trial(file, catalogue, options));
    } catch (const Error& error) {
      report.add(unusable(file.string(), error));
    }
  }
  if (!options.capture.empty() && trials.size() > 1)
    fail("--capture takes the traffic of one scenario, and {} were given", trials.size());
  return trials;
}

Result result_of(Trial trial, const ClientOptions& client) {
  Result result{.name = trial.scenario.name, .file = trial.scenario.file};
  const auto started = std::chrono::steady_clock::now();
  const Outcome outcome = run_trial(std::move(trial), client);
  result.took = std::chrono::steady_clock::now() - started;
  if (outcome.interrupted) {
    result.status = Status::unfinished;
    result.summary = "interrupted";
    result.details = "interrupted\n";
  } else if (outcome.failure) {
    result.status = Status::failed;
    result.summary = summary_of(*outcome.failure);
    result.details = to_string(*outcome.failure);
  }
  print(result.status == Status::passed
            ? formatted("ok    {} ({} of device time)\n", result.name,
                        to_string(std::chrono::round<std::chrono::milliseconds>(outcome.device_time)))
            : formatted("FAIL  {}\n{}", result.name, result.details));
  return result;
}

void check_client_options(const TestOptions& options) {
  if (options.has_dashes && options.client.command.empty())
    fail("nothing follows \"--\"; put your client's command there");
  const plant::Listen& fixed = options.client.endpoints;
  if (!options.client.present() && (fixed.bind || fixed.tcp || fixed.udp || fixed.serial || fixed.http))
    fail("on virtual time nothing listens; an endpoint needs `-- COMMAND` or --wait-for-client TIME");
}

int test(const TestOptions& options, Report& report) {
  options.log.apply(Severity::error);
  report.open(options.junit);
  report.begins("crevisim test", "", false);
  check_client_options(options);
  if (!options.client.present()) os::use_large_pages();
  const std::optional<os::OutputFile> capture = capture_output(options.capture);
  Suite suite;
  std::vector<Trial> trials = read_trials(options, suite, report);
  std::vector<std::string> not_run;
  bool stopped = report.count(Status::unusable) > 0;
  for (Trial& trial : trials) {
    Result result{trial.scenario.name, trial.scenario.file, Status::skipped, "not run"};
    if (stopped) {
      not_run.push_back(result.file);
    } else {
      report.begins(result.name, result.file, !options.client.present());
      trial.capture = capture;
      try {
        result = result_of(std::move(trial), options.client);
      } catch (const Error& error) {
        result = unusable(result.file, error);
      }
      stopped = result.status == Status::unusable || result.status == Status::unfinished;
    }
    report.add(std::move(result));
  }
  const std::size_t failed = report.count(Status::failed) + report.count(Status::unfinished);
  print(suite.omissions() +
        (not_run.empty() ? "" : formatted("skipped, because the run stopped: {}\n", joined(not_run, ", "))));
  if (report.count(Status::unusable) == 0) {
    print(formatted("{} passed, {} failed{}\n", report.count(Status::passed), failed,
                    not_run.empty() ? "" : formatted(", {} skipped", not_run.size())));
  }
  report.write();
  if (report.count(Status::unusable) > 0) return exit_unusable;
  return failed > 0 ? exit_failure : exit_success;
}

/// Whatever ends the run early, no older report is left to be taken for this one's.
void report_error(const CLI::Option& junit, Report& report, const Error& error) {
  try {
    report.open(junit.empty() ? "" : junit.results().back());
    report.add({.name = "crevisim test", .status = Status::unusable, .summary = error.what()});
    report.write();
  } catch (const Error&) {  // NOLINT(bugprone-empty-catch): the first error is the one to tell
  }
}

Duration parse_patience(std::string_view text) {
  const Duration patience = parse_duration(text);
  if (patience == 0s) fail("no client can come in no time; write a time such as 60s");
  return patience;
}

}  // namespace

void add_test(CommandLine& line) {
  const auto options = std::make_shared<TestOptions>();
  const auto report = std::make_shared<Report>();
  CLI::App& command =
      *line.app().add_subcommand("test", "Run scenarios, alone on virtual time or around your own client");
  command.add_option("SCENARIO", options->paths, "Scenario files, or folders that hold them")
      ->required()
      ->type_name("");
  command.add_flag("--recursive", options->recursive, "Take the scenarios in subfolders too");
  const CLI::Option* const junit =
      command.add_option("--junit", options->junit, "Write the results as JUnit XML")->type_name("FILE");
  command.add_option("--capture", options->capture, "Write the traffic of one scenario to a pcapng file")
      ->type_name("FILE");
  add_setting(command, "--wait-for-client", "TIME", "Run in real time, and wait so long for a client [20s after --]",
              options->client.patience, parse_patience);
  add_endpoint_options(command, options->client.endpoints, false);
  add_setting(command, "--seed", "N", "For all that is random [the scenario's, or 1]", options->seed, parse_seed);
  options->profiles.add_to(command);
  options->log.add_to(command);
  command.footer(
      "After `--` comes your client's command. It is started for each scenario, which then runs in real time, and "
      "finds the\n"
      "rack through CREVISIM_HOST, CREVISIM_TCP_PORT, CREVISIM_UDP_PORT, CREVISIM_SERIAL_PORT and CREVISIM_URL.");
  line.before_parsing(command, [options](std::vector<std::string>& arguments) {
    const auto dashes = std::ranges::find(arguments, "--");
    options->has_dashes = dashes != arguments.end();
    if (options->has_dashes) options->client.command.assign(dashes + 1, arguments.end());
    arguments.erase(dashes, arguments.end());
  });
  line.on_error(command, [junit, report](const Error& error) { report_error(*junit, *report, error); });
  line.on(command, [options, report] { return test(*options, *report); });
}

}  // namespace crevisim::cli
