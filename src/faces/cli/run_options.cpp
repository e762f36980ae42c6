#include "faces/cli/run_options.hpp"

#include "base/core/embedded.hpp"
#include "base/os/advice.hpp"
#include "faces/control/guard.hpp"

namespace crevisim::cli {
namespace {

constexpr auto demo_names = std::to_array<std::string_view>({"rack", "cell"});
constexpr std::string_view demo_rack = R"({
  "adapter": "GN-9289",
  "modules": [
    {"model": "GT-12DF", "tags": {"in0": "start_button", "in1": "stop_button", "in8": "valve_open"}},
    {"model": "GT-226F", "tags": {"out0": "lamp", "out8": "valve"}},
    {"model": "GT-3114", "range": "4..20 mA", "tags": {"in0": "pressure"}},
    {"model": "GT-4114", "tags": {"out0": "speed"}}
  ],
  "signals": {"pressure": "12 mA"},
  "wires": [{"from": "valve", "to": "valve_open", "delay_ms": 500}]
})";

IpAddress parse_bind(std::string_view text) {
  const auto address = parse_ip_address(text);
  if (!address)
    fail("{} is no IP address; use one of this machine's, such as 127.0.0.1, or 0.0.0.0 for all", quote(text));
  return *address;
}

std::string rack_text_for(const std::string& adapter, std::string modules) {
  std::ranges::replace(modules, ' ', ',');
  std::vector<std::string> models;
  for (const std::string_view model : split(modules, ',')) {
    if (!trim(model).empty()) models.push_back(json::literal(model));
  }
  return formatted(R"({{"adapter": {}, "modules": [{}]}})", json::literal(adapter.empty() ? "GN-9289" : adapter),
                   joined(models, ", "));
}

}  // namespace

void add_endpoint_options(CLI::App& command, plant::Listen& listen, bool for_run) {
  const auto usual = [&](std::string_view help, std::string_view port) {
    return formatted("{} [{}]", help, for_run ? port : "a free port");
  };
  add_setting(command, "--bind", "ADDRESS", "Where to listen [127.0.0.1]", listen.bind, parse_bind);
  add_setting(command, "--tcp", "PORT|off", usual("Modbus/TCP; 0 picks a free port", "1502"), listen.tcp,
              plant::parse_port);
  add_setting(command, "--udp", "PORT|off", usual("Modbus/UDP", "1502"), listen.udp, plant::parse_port);
  add_setting(command, "--http", "PORT|off", usual("The front panel and the HTTP API", "8502"), listen.http,
              plant::parse_port);
  add_setting(command, "--serial", "pty[:LINK]|DEVICE", "A virtual serial port, with LINK as its name, or a real one",
              listen.serial, plant::parse_serial_target);
  // The container image sets these for `run`. Tests in it must stay on free ports, so that they can run side by side.
  for (const char* const option : {"--bind", "--tcp", "--udp", "--http", "--serial"}) {
    if (!for_run) command.get_option(option)->envname("");
  }
}

void RunOptions::add_to(CLI::App& command) {
  command.add_option("FILE", file, "A rack or plant file [a demo GN-9289]")->envname("CREVISIM_FILE")->type_name("");
  add_setting(command, "--demo", "rack|cell", "In place of a file: a small rack, or a filling cell with its machine",
              demo, [](std::string_view text) { return demo_names[pick_name(text, demo_names, "demo")]; });
  add_setting(command, "--adapter", "MODEL", "In place of a file: the adapter [GN-9289]", adapter);
  add_setting(command, "--modules", "MODEL,...",
              "In place of a file: the modules in slot order, or IO-Link devices from port 0", modules);
  add_endpoint_options(command, listen, true);
  add_setting(command, "--rs485", "pty[:LINK]|DEVICE", "A GN-948x's RS-485 port, beside its RS-232 port on --serial",
              listen.rs485, plant::parse_serial_target);
  add_setting(command, "--serial-mode", "rtu|ascii", "The serial framing [rtu]", listen.serial_mode,
              plant::parse_serial_mode);
  add_setting(command, "--serial-echo", "auto|on|off", "Whether a serial line hands back what is sent [auto]",
              listen.serial_echo, plant::parse_echo);
  add_setting(command, "--rtu-over-tcp", "PORT|off", "Serial frames on a socket [off]", listen.rtu_over_tcp,
              plant::parse_port);
  add_setting(command, "--tcp-gateway", "PORT|off",
              "A Modbus/TCP gateway to the serial ports; the unit id is the station [off]", listen.tcp_gateway,
              plant::parse_port);
  add_switch(command, "--cclink", "CC-Link IE Field Basic on a GL-9084, on UDP 61450 and 61451", cclink);
  add_switch(command, "--enip", "EtherNet/IP on a GN-9289 or its siblings, on TCP and UDP 44818 and UDP 2222", enip);
  add_setting(command, "--ethercat", "INTERFACE",
              "EtherCAT on a GN-948x, as raw Ethernet; a plant's racks form a chain", listen.ethercat,
              plant::parse_interface);
  add_setting(command, "--profibus", "pty[:LINK]|DEVICE",
              "PROFIBUS DP on an M9222 or GN-9222, on a virtual or a real serial port", listen.profibus,
              plant::parse_serial_target);
  add_setting(command, "--socket", "PORT|off",
              "A GD-ILM16's own protocol on TCP and UDP; the real one has port 2001 [off]", listen.socket,
              plant::parse_port);
  add_setting(command, "--ready-file", "FILE", "Written once everything listens, with the endpoints as JSON",
              ready_file);
  add_switch(command, "--open", "Open the panel in the browser", open_panel);
  add_switch(command, "--watch", "Take up the rack file and its programs when they are edited", watch);
  add_setting(command, "--clock", "real|manual", "With manual, device time moves only by `ctl advance` [real]", clock,
              [](std::string_view text) {
                return static_cast<simulator::Clock>(pick_name(text, simulator::clock_names, "clock"));
              });
  add_setting(command, "--seed", "N", "For all that is random [1]", seed, parse_seed);
  add_switch(command, "--free-ports", "Serve free ports on loopback, whatever the file says, as `test` does",
             free_ports);
  add_switch(command, "--until-input-ends", "Stop when standard input closes, as when the parent process dies",
             until_input_ends);
  add_switch(command, "--busy-poll", "Spend a core on the lowest latency while requests keep coming", busy_poll);
  add_setting(command, "--state", "DIR", "Keep the EEPROM there, so that it outlives the process", state_folder);
  profiles.add_to(command);
  add_setting(command, "--scenario", "FILE", "Play a scenario against the live rack", scenario);
  add_setting(command, "--capture", "FILE", "Write all traffic to a pcapng file", capture);
  add_setting(command, "--token", "TOKEN", "The API's bearer token [none on loopback, else made at start]", token,
              [](const std::string& text) {
                control::check_token(text);
                return text;
              });
  add_setting(command, "--bridge", "URL",
              formatted("Forward to the real rack there, when one answers: {}, tcp://HOST, udp://HOST",
                        os::advice().serial_url),
              bridge, bridge::parse_target);
  add_switch(command, "--allow-writes", "Let clients change the real rack, and so move real machines",
             bridge_policy.allow_writes);
  add_switch(command, "--require-hardware", "Never let the virtual rack answer: exception 0B until the real one does",
             bridge_policy.require_hardware);
  add_setting(command, "--fallback", "virtual|none", "Who answers when the real rack is lost [none: exception 0B]",
              bridge_policy.fall_back, [](std::string_view text) {
                return pick_name(text, std::to_array<std::string_view>({"none", "virtual"}), "fallback") == 1;
              });
  add_setting(command, "--shard", "I/N", "Serve only this part of a plant that N processes share", shard,
              wiring::parse_shard);
  log.add_to(command);
}

plant::Listen RunOptions::overrides() const {
  plant::Listen all = listen;
  if (cclink) all.cclink = true;
  if (enip) all.enip = true;
  return all;
}

plant::Plant RunOptions::read_plant(const profile::Catalogue& catalogue) const {
  if (!demo.empty()) {
    if (!file.empty() || !adapter.empty() || !modules.empty())
      fail("--demo is a rack of its own, so it cannot go with a file, --adapter or --modules");
    const auto cell = std::ranges::find(embedded_example_racks(), "filling-cell.json", &EmbeddedFile::name);
    return {json::Document("", demo == "cell" ? cell->content : demo_rack).root(), catalogue};
  }
  if (!file.empty()) {
    if (!adapter.empty() || !modules.empty())
      fail("{} is taken as a rack file, which cannot go with --adapter or --modules; put commas between modules",
           quote(file));
    return {json::Document(os::Path(file)).root(), catalogue};
  }
  try {
    return {json::Document("", names_a_rack() ? rack_text_for(adapter, modules) : std::string(demo_rack)).root(),
            catalogue};
  } catch (const Error& error) {
    fail("--{}", error.what());  // The message starts with the key, which is also the option's name.
  }
}

}  // namespace crevisim::cli
