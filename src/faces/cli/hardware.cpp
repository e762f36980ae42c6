// scan, verify and replay: the commands that turn assumptions about real hardware into facts.
#include <fmt/ranges.h>

#include "base/os/advice.hpp"
#include "base/os/files.hpp"
#include "base/os/log.hpp"
#include "faces/audit/replay.hpp"
#include "faces/audit/verify.hpp"
#include "faces/cli/command.hpp"
#include "host/wiring/placement.hpp"

namespace crevisim::cli {
namespace {

constexpr std::size_t largest_capture = std::size_t{256} << 20;

struct HardwareOptions {
  std::string source;
  std::string rack;
  std::uint16_t port = 0;
  std::optional<std::string> device;
  ProfileOptions profiles;
};

/// The user's own rack file, or else the one that `found` gives.
plant::Plant rack_to_compare(const HardwareOptions& options, const profile::Catalogue& catalogue,
                             const std::function<std::string()>& found) {
  if (!options.rack.empty()) return {json::Document(os::Path(options.rack)).root(), catalogue};
  return {json::Document("the rack that was found", found()).root(), catalogue};
}

/// Returns whether there was no difference.
bool print_comparison(const audit::Twin& twin, std::string_view subject) {
  const std::vector<audit::Difference> differences = twin.differences();
  for (const audit::Difference& each : differences) {
    print(formatted("{}{}\n  hardware:  {}\n  simulator: {}\n  to mend:   {}\n", each.request,
                    each.times > 1 ? formatted(", {} times", each.times) : "", each.hardware, each.simulator,
                    each.remedy));
  }
  print(formatted("{} ({}): {}{} in {}\n", subject, twin.firmware().profile().model,
                  differences.size() == audit::Twin::most_differences ? "at least " : "",
                  counted(differences.size(), "difference"), counted(twin.requests(), "request")));
  return differences.empty();
}

int scan(const HardwareOptions& options) {
  print(audit::Hardware(bridge::parse_target(options.source)).scan(*options.profiles.load()));
  return exit_success;
}

int verify(const HardwareOptions& options) {
  const auto catalogue = options.profiles.load();
  audit::Hardware hardware(bridge::parse_target(options.source));
  audit::Twin twin(rack_to_compare(options, *catalogue, [&] { return hardware.scan(*catalogue); }));
  audit::verify(hardware, twin, *catalogue);
  return print_comparison(twin, hardware.target().url) ? exit_success : exit_failure;
}

/// Returns whether there was no difference. Throws an Error if nothing could be compared.
bool replay_one(const capture::Conversation& conversation, const HardwareOptions& options,
                const profile::Catalogue& catalogue) {
  audit::Twin twin(rack_to_compare(options, catalogue, [&] { return audit::rack_file_of(conversation, catalogue); }));
  audit::check_comparable(conversation, catalogue, twin.firmware());
  audit::replay(conversation, twin);
  const std::string server = to_string(conversation.server);
  if (twin.requests() == 0) fail("the capture lacks the replies of {}", server);
  if (twin.left_out() > 0) {
    log::warn("{} to {} could not be compared: the capture ends before the reply, or has lost it",
              counted(twin.left_out(), "request"), server);
  }
  if (print_comparison(twin, server)) return true;
  if (const std::string units = audit::several_units_in(conversation); !units.empty()) {
    log::warn("{} was asked as {}; if it is a gateway, choose one with --device {}/UNIT", server, units,
              to_string(conversation.server.address));
  } else if (!audit::shows_identity(conversation)) {
    log::warn("nothing in the capture shows that {} is a Crevis adapter; --device names the server that is", server);
  }
  return false;
}

/// Other servers may share the wire, so one that cannot be compared is passed over, unless all are.
int replay_all(const capture::Recording& recording, const HardwareOptions& options,
               const profile::Catalogue& catalogue) {
  constexpr std::size_t most_reasons = 20;
  bool same = true;
  std::vector<std::string> reasons;
  for (const capture::Conversation& conversation : recording.conversations) {
    try {
      same = replay_one(conversation, options, catalogue) && same;
    } catch (const Error& error) {
      reasons.emplace_back(error.what());
    }
  }
  const bool compared_none = reasons.size() == recording.conversations.size();
  if (reasons.size() > most_reasons) {
    reasons[most_reasons] = formatted("and {} more", reasons.size() - most_reasons);
    reasons.resize(most_reasons + 1);
  }
  if (compared_none) fail("{}", joined(reasons, "\n"));
  for (const std::string& reason : reasons) log::warn("not compared: {}", reason);
  return same ? exit_success : exit_failure;
}

int replay(const HardwareOptions& options) {
  const auto catalogue = options.profiles.load();
  const auto choice = options.device ? std::optional(audit::parse_device_choice(*options.device)) : std::nullopt;
  const std::uint16_t port = choice ? choice->port.value_or(options.port) : options.port;
  const Words ports = port != 0 ? Words{port} : Words{modbus::standard_port, wiring::default_modbus_port};
  // A mistake in the user's own file is no reason to pass a server over.
  if (!options.rack.empty()) const audit::Twin trial(rack_to_compare(options, *catalogue, {}));
  const std::string file = os::read_file(options.source, largest_capture);
  std::string cut;
  try {
    capture::Recording recording = capture::read_recording(as_bytes(file), ports);
    if (!recording.whole) log::warn("{} is cut short or damaged; what comes before that is used", options.source);
    if (recording.cut_packets > 0) {
      cut = formatted("the capture has {} cut to {} bytes or fewer; capture whole packets (tcpdump -s 0)",
                      counted(recording.cut_packets, "packet"), recording.cut_to);
    }
    if (choice) keep_only(*choice, recording.conversations);
    if (recording.conversations.empty()) {
      fail("it has no Modbus/TCP or Modbus/UDP request with its reply on port {}{}", fmt::join(ports, " or "),
           cut.empty() ? "; --port names another" : "");
    }
    const int status = replay_all(recording, options, *catalogue);
    if (!cut.empty()) log::warn("{}", cut);
    return status;
  } catch (const Error& error) {
    fail("{}: {}{}{}", printable(options.source), cut, cut.empty() ? "" : "\n", error.what());
  }
}

CLI::App& add_hardware_command(CommandLine& line, const std::string& name, const std::string& help,
                               const std::shared_ptr<HardwareOptions>& options, int (*run)(const HardwareOptions&)) {
  CLI::App& command = *line.app().add_subcommand(name, help);
  const bool live = run != replay;
  command
      .add_option(live ? "URL" : "CAPTURE", options->source,
                  live
                      ? formatted("{}?baud=115200&station=1, tcp://HOST:502 or udp://HOST:502", os::advice().serial_url)
                      : "A pcap or pcapng file")
      ->required()
      ->type_name("");
  if (run != scan)
    command.add_option("--rack", options->rack, "Compare with this rack file, in place of the rack that is found")
        ->type_name("FILE");
  options->profiles.add_to(command);
  line.on(command, [options, run] { return run(*options); });
  return command;
}

}  // namespace

void add_hardware_commands(CommandLine& line) {
  const auto options = std::make_shared<HardwareOptions>();
  add_hardware_command(line, "scan", "Read real hardware and print its rack file", options, scan);
  add_hardware_command(line, "verify", "Compare real hardware with the simulator, by read-only requests", options,
                       verify);
  CLI::App& command =
      add_hardware_command(line, "replay", "Compare a capture of real hardware with the simulator", options, replay);
  command.add_option("--port", options->port, "The hardware's port in the capture [502 and 1502]")->type_name("PORT");
  command.add_option("--device", options->device, "Which server in the capture is the rack [each that can be]")
      ->type_name("ADDRESS[/UNIT]");
}

}  // namespace crevisim::cli
