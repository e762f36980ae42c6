#include "buses/datasheet/datasheets.hpp"
#include "faces/cli/command.hpp"
#include "files/plant/plant.hpp"

namespace crevisim::cli {
namespace {

struct ExportOptions {
  std::string format;
  std::string file;
  std::string device;
  ProfileOptions profiles;
};

struct Datasheet {
  Transport bus;
  std::string (*write)(const station::Station&);
};

constexpr auto datasheet_names = std::to_array<std::string_view>({"eds", "esi", "gsd"});
constexpr auto datasheets = std::to_array<Datasheet>({{Transport::enip, datasheet::eds_of},
                                                      {Transport::ethercat, datasheet::esi_of},
                                                      {Transport::profibus, datasheet::gsd_of}});

int export_description(const ExportOptions& options) {
  const std::size_t format = pick_name(options.format, datasheet_names, "format");
  plant::Plant plant(json::Document(std::filesystem::path(options.file)).root(), *options.profiles.load());
  if (options.device.empty() && plant.devices().size() > 1)
    fail("{} is a plant, so name a rack, as in --device {}", printable(options.file), plant.devices().front().name);
  Device& device = *plant.devices()[options.device.empty() ? 0 : plant.device_named(options.device)].device;
  if (device.native_bus() != datasheets[format].bus) {
    const auto* const own = std::ranges::find(datasheets, device.native_bus(), &Datasheet::bus);
    fail("{} is for {}, which the {} lacks{}", datasheet_names[format],
         name_of(datasheets[format].bus, transport_titles), device.describe({}).model,
         own == datasheets.end() ? "" : formatted("; export {} for it", datasheet_names[own - datasheets.begin()]));
  }
  print(datasheets[format].write(station::station_of(device).value()));
  return exit_success;
}

}  // namespace

void add_export(CommandLine& line) {
  const auto options = std::make_shared<ExportOptions>();
  CLI::App& command =
      *line.app().add_subcommand("export", "Print the device description that an engineering tool needs");
  command.add_option("FORMAT", options->format, "eds (EtherNet/IP), esi (EtherCAT) or gsd (PROFIBUS DP)")
      ->required()
      ->type_name("");
  command.add_option("FILE", options->file, "A rack or plant file")->required()->type_name("");
  command.add_option("--device", options->device, "Which rack of a plant")->type_name("NAME");
  options->profiles.add_to(command);
  line.on(command, [options] { return export_description(*options); });
}

}  // namespace crevisim::cli
