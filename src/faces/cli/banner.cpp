#include "faces/cli/banner.hpp"

#include "base/os/advice.hpp"
#include "faces/cli/table.hpp"

namespace crevisim::cli {
namespace {

constexpr std::size_t most_devices_shown = 12;

std::string indented(std::string_view lines) {
  std::string text;
  for (const std::string_view line : split(lines, '\n')) text += line.empty() ? "" : formatted("  {}\n", line);
  return text;
}

std::string labelled(std::string_view label, std::string_view text) { return formatted("  {:15} {}\n", label, text); }

/// "0x0000..0x0003" for the registers that a slot's inputs or outputs lie in.
std::string registers_of(const SignalBank& device, std::size_t slot, bool inputs) {
  std::size_t first = SIZE_MAX;
  std::size_t last = 0;
  for (SignalId signal = 0; signal < device.signal_count(); ++signal) {
    const SignalInfo info = device.signal_info(signal);
    if (info.slot > slot) break;
    if (info.slot != slot || !info.address || info.address->output == inputs) continue;
    first = std::min<std::size_t>(first, info.address->first_register);
    last = std::max<std::size_t>(
        last, info.address->first_register + (info.address->bit_in_register + info.address->bits - 1U) / 16);
  }
  if (first == SIZE_MAX) return "";
  return first == last ? formatted("0x{:04X}", first) : formatted("0x{:04X}..0x{:04X}", first, last);
}

std::string rack_text(const simulator::Simulator& simulator) {
  harness::Harness& rack = simulator.device(0);
  const Description description = rack.describe();
  std::string text = formatted("{}: {}, {}\n\n", rack.name(), description.model, description.description);
  const bool has_ports = !description.slots.empty() && description.slots.front().port;
  Table slots({has_ports ? "port" : "slot", has_ports ? "device" : "module", "inputs", "outputs", "description"});
  for (std::size_t slot = 1; slot <= description.slots.size(); ++slot) {
    const Description::Slot& module = description.slots[slot - 1];
    if (module.kind == Description::unused) continue;
    slots.add({module.port.value_or(slot), module.model, registers_of(rack.device(), slot, true),
               registers_of(rack.device(), slot, false), module.description});
  }
  if (!description.models().empty()) text += indented(slots.render(TableFormat::table)) + '\n';
  if (!description.bridge.empty()) {
    text += labelled("Bridge", description.bridge == "real"   ? "the REAL rack is answering"
                               : description.bridge == "lost" ? "requests get exception 0B until the real rack answers"
                                                              : "the virtual rack answers until a real one does");
  }
  const Presence& presence = rack.device().presence();
  for (const auto& [key, where] : simulator.endpoints(0)) {
    if (key.starts_with("slot")) {
      text += labelled(key, printable(where));
      continue;
    }
    const auto transport = find_name(key, transport_names);
    const bool rs485 = key == name_of(SerialPort::rs485, serial_port_names);
    const auto& [station, line] = presence.on(rs485 ? SerialPort::rs485 : SerialPort::serial);
    text += transport ? labelled(transport_titles[*transport], printable(where))
                      : labelled(rs485 ? "RS-485" : "Serial",
                                 formatted("{} (station {}, {})", printable(where), station, to_string(line)));
  }
  return text;
}

std::string plant_text(const simulator::Simulator& simulator) {
  Table devices({"device", "adapter", "modules", "listens on"});
  const std::size_t count = simulator.device_count();
  for (std::size_t index = 0; index < count; ++index) {
    if (count > most_devices_shown && index == most_devices_shown - 2) {
      devices.add({"...", "", "", ""});
      index = count - 1;
    }
    std::vector<std::string> places;
    for (const auto& [key, where] : simulator.endpoints(index)) places.push_back(formatted("{} {}", key, where));
    const Description description = simulator.device(index).describe();
    devices.add({simulator.device(index).name(), description.model, description.models().size(), joined(places, ", ")});
  }
  return formatted("A plant of {} devices\n\n{}\n", count, indented(devices.render(TableFormat::table)));
}

/// Or else its first signal.
SignalInfo first_channel(const SignalBank& device) {
  for (SignalId signal = 0; signal < device.signal_count(); ++signal) {
    if (SignalInfo info = device.signal_info(signal); info.address) return info;
  }
  return device.signal_info(0);
}

std::string api_call_to_try(harness::Harness& rack, const control::Api& api, const Description& description) {
  const SignalInfo first = first_channel(rack.device());
  const bool sets = first.writable && description.bridge.empty();
  if (!os::advice().has_posix_shell) {
    return formatted(R"(crevisim ctl --url "{}" --device {} {} {}{})", panel_url(api), rack.name(),
                     sets ? "set" : "get", first.name, sets ? " 1" : "");
  }
  const std::string authorization = api.token().empty() ? "" : "?token=" + http::percent_encoded(api.token());
  return formatted("curl {}'{}/api/v1/devices/{}/signals/{}{}'", sets ? R"(-X PUT -d '{"value": 1}' )" : "", api.url(),
                   rack.name(), first.name, authorization);
}

std::string commands_to_try(const simulator::Simulator& simulator, const control::Api* api) {
  harness::Harness& rack = simulator.device(0);
  const Description description = rack.describe();
  const std::size_t input_words = description.images.empty() ? 0 : description.images.front().words.size();
  // The inputs if there are any, or else the vendor's id.
  const std::string read = input_words > 0
                               ? formatted("-0 -1 -t 4:hex -r {} -c {}", description.images.front().first_register,
                                           std::min<std::size_t>(input_words, 16))
                               : "-0 -1 -t 4:hex -r 4096";
  std::vector<std::string> commands;
  if (const auto tcp = simulator.endpoint(0, Transport::tcp)) {
    commands.push_back(formatted("mbpoll -p {} {} {}", tcp->port, read, to_string(tcp->address.reachable())));
  } else if (rack.served().has(Transport::rtu) && !simulator.serial_path(0).empty()) {
    const Presence& presence = rack.device().presence();
    commands.push_back(formatted("mbpoll -m rtu -b {} -P none -a {} {} {}", presence.serial.line.baud,
                                 presence.serial.station, read, printable(simulator.serial_path(0))));
  }
  if (api != nullptr) commands.push_back(api_call_to_try(rack, *api, description));
  return commands.empty() ? "" : "\nTry:\n" + indented(joined(commands, "\n"));
}

}  // namespace

std::string panel_url(const control::Api& api) {
  return api.url() + (api.token().empty() ? "/" : "/?token=" + http::percent_encoded(api.token()));
}

std::string banner(const simulator::Simulator& simulator, const control::Api* api) {
  std::string text = simulator.device_count() == 1 ? rack_text(simulator) : plant_text(simulator);
  if (api != nullptr) text += labelled("Panel and API", panel_url(*api));
  if (simulator.clock() == simulator::Clock::manual)
    text += labelled("Clock", "manual: `crevisim ctl advance 500ms` moves it");
  return text + commands_to_try(simulator, api);
}

}  // namespace crevisim::cli
