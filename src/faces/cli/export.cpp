#include "buses/datasheet/datasheets.hpp"
#include "buses/enip/forward_open.hpp"
#include "faces/cli/command.hpp"
#include "files/plant/plant.hpp"

namespace crevisim::cli {
namespace {

struct ExportOptions {
  std::string format;
  std::string file;
  std::string device;
  std::optional<adapter::IdentifierForm> identifiers;
  ProfileOptions profiles;
};

constexpr auto datasheet_names = std::to_array<std::string_view>({"eds", "esi", "gsd"});
constexpr auto datasheet_buses = std::to_array({Transport::enip, Transport::ethercat, Transport::profibus});

std::string datasheet_of(const station::Station& station, const ExportOptions& options) {
  const adapter::NativeBusSpec& bus = station.settings();
  if (bus.kind == Transport::profibus) return datasheet::gsd_of(station, options.identifiers.value_or(bus.identifiers));
  if (options.identifiers) fail("--identifiers is for gsd only");
  if (bus.kind == Transport::ethercat) return datasheet::esi_of(station);
  if (const auto why = enip::too_large_for_a_connection(station)) complain("warning: " + *why);
  return datasheet::eds_of(station);
}

int export_description(const ExportOptions& options) {
  const std::size_t format = pick_name(options.format, datasheet_names, "format");
  plant::Plant plant(json::Document(os::Path(options.file)).root(), *options.profiles.load());
  if (options.device.empty() && plant.devices().size() > 1)
    fail("{} is a plant, so name a rack, as in --device {}", printable(options.file), plant.devices().front().name);
  Device& device = *plant.devices()[options.device.empty() ? 0 : plant.device_named(options.device)].device;
  if (device.native_bus() != datasheet_buses[format]) {
    const auto* const own = std::ranges::find(datasheet_buses, device.native_bus());
    fail("{} is for {}, which the {} lacks{}", datasheet_names[format],
         name_of(datasheet_buses[format], transport_titles), device.describe({}).model,
         own == datasheet_buses.end()
             ? ""
             : formatted("; export {} for it", datasheet_names[own - datasheet_buses.begin()]));
  }
  print(datasheet_of(station::station_of(device).value(), options));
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
  add_setting(command, "--identifiers", "plain|vendor", "The form of a GSD file's identifiers [the rack's]",
              options->identifiers, [](std::string_view text) {
                return static_cast<adapter::IdentifierForm>(pick_name(text, adapter::identifier_form_names, "form"));
              });
  options->profiles.add_to(command);
  line.on(command, [options] { return export_description(*options); });
}

}  // namespace crevisim::cli
