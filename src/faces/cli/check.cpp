#include "faces/cli/command.hpp"
#include "faces/cli/trial.hpp"
#include "faces/scenario/reader.hpp"
#include "files/plant/program_reader.hpp"

namespace crevisim::cli {
namespace {

struct CheckOptions {
  std::vector<std::string> files;
  ProfileOptions profiles;
};

void warn_of(const std::vector<std::string>& warnings) {
  for (const std::string& warning : warnings) complain("warning: " + warning);
}

bool is_structured_text(const os::Path& file) {
  return find_name(file.extension().string(), std::to_array<std::string_view>({".st", ".iecst", ".iec"})).has_value();
}

std::string check_program(const os::Path& file) {
  const auto program = st::compile({plant::read_source_file(file)}, {});
  if (program->declaration_count == 0) fail("there is no PROGRAM, FUNCTION_BLOCK, FUNCTION, TYPE or variable in it");
  warn_of(program->warnings);
  return formatted("Structured Text with {} and {}", counted(program->pou_count, "POU"),
                   counted(program->tasks.size(), "task"));
}

std::string summary_of(plant::Plant& plant) {
  warn_of(plant.warnings());
  wiring::check_http_is_free(wiring::place_http(plant.devices(), {}), plant.devices(),
                             wiring::place(plant.devices(), {}));
  if (plant.devices().size() > 1) return formatted("a plant of {} devices", plant.devices().size());
  const Description rack = plant.devices().front().device->describe({});
  const std::vector<std::string> models = rack.models();
  return formatted("a {} with {}", rack.model, models.empty() ? "no modules" : joined(models, ", "));
}

/// `check` cannot know whether a client will come. So it reports what holds either way, and takes a scenario that
/// sends nothing itself as meant for a client.
std::vector<scenario::Flaw> flaws_either_way(const scenario::Scenario& scenario, const plant::Plant& plant) {
  const auto placements = placements_for(plant, {.command = {"client"}});
  std::vector<scenario::Flaw> around = flaws_of(scenario, venue_of(plant, placements));
  if (around.empty() || !scenario.talks() || scenario.needs_client) return around;
  return flaws_of(scenario, venue_of(plant, {}));
}

/// Throws an Error of the kind `failed` for a scenario that loads but would fail at once.
std::string check_scenario(const json::Field& root, const profile::Catalogue& catalogue) {
  const plant::Plant plant = scenario::read_plant_of(root, catalogue);
  const scenario::Scenario scenario = scenario::read_scenario(root, plant, catalogue);
  warn_of(plant.warnings());
  const std::vector<scenario::Flaw> flaws = flaws_either_way(scenario, plant);
  for (const scenario::Flaw& flaw : flaws) complain(formatted("{}: {}", scenario.steps[flaw.step].place, flaw.why));
  if (!flaws.empty())
    fail(Error::Kind::failed, "{} would fail at once, because of {}", scenario.file, counted(flaws.size(), "step"));
  const auto steps = std::ranges::count(scenario.steps, nullptr, &scenario::Step::as<scenario::EndRepeat>);
  return formatted("a scenario of {}{}", counted(static_cast<std::size_t>(steps), "step"),
                   scenario.asserts ? "" : " that asserts nothing, for `run --scenario` only");
}

/// A profile joins the catalogue, for the files that follow it.
std::string check_file(const os::Path& file, profile::Catalogue& catalogue) {
  if (is_structured_text(file)) return check_program(file);
  const json::Document document(file);
  const json::Field root = document.root();
  if (profile::is_profile(root)) {
    catalogue.add(std::span(&root, 1));
    return "a profile";
  }
  if (!root.has("steps") && !root.has("rack")) {
    plant::Plant plant(root, catalogue);
    return summary_of(plant);
  }
  return check_scenario(root, catalogue);
}

int check(const CheckOptions& options) {
  profile::Catalogue catalogue = *options.profiles.load();
  int status = exit_success;
  for (const std::string& file : options.files) {
    try {
      const std::string summary = check_file(file, catalogue);
      print(formatted("{}: ok, {}\n", printable(file), summary));
    } catch (const Error& error) {
      const std::string_view message = error.what();
      complain(message.find(printable(file)) == std::string_view::npos ? formatted("{}: {}", file, message)
                                                                       : std::string(message));
      status = std::max(status, error.kind() == Error::Kind::failed ? exit_failure : exit_unusable);
    }
  }
  return status;
}

}  // namespace

void add_check(CommandLine& line) {
  const auto options = std::make_shared<CheckOptions>();
  CLI::App& command =
      *line.app().add_subcommand("check", "Validate rack, plant, profile, scenario and Structured Text files");
  command.add_option("FILE", options->files, "The files; a profile counts for those after it")
      ->required()
      ->type_name("");
  options->profiles.add_to(command);
  line.on(command, [options] { return check(*options); });
}

}  // namespace crevisim::cli
