#include "files/plant/module_port_reader.hpp"

#include "devices/modules/kinds.hpp"

namespace crevisim::plant {
namespace {

constexpr LineSettings usual_module_line{.baud = 9600};

/// "19200" or "19200 8E1"
LineSettings read_module_line(const json::Field& field) {
  constexpr auto formats = std::to_array<std::string_view>({"8N1", "8O1", "8E1", "8N2", "8O2", "8E2"});
  const std::string text = field.is_text() ? field.text() : field.dump();
  const std::size_t gap = std::min(text.find_first_of(" ,-/"), text.size());
  const auto baud = parse_integer(text.substr(0, gap));
  const auto format = gap == text.size() ? 0 : find_name(text.substr(gap + 1), formats);
  if (!baud || *baud < 50 || *baud > 4'000'000 || !format)
    field.expected(formatted(R"(a baud rate and perhaps {}, such as "9600 8N1")", listed(formats)));
  return {static_cast<std::uint32_t>(*baud), static_cast<Parity>(*format % 3), low_byte(1 + *format / 3)};
}

}  // namespace

rack::ModulePtr read_module_ports(const json::Field& item, rack::ModulePtr module, std::size_t slot,
                                  std::vector<ModulePort>& ports) {
  if (!item.is_object()) return module;
  const auto given = item.find("serial");
  const auto lines = item.find("serial_line");
  if (lines && !given) lines->reject(R"(a line needs its port; add "serial": "pty")");
  if (!given) return module;
  if (module->kind != &modules::serial || module->channels == 0)
    given->reject(R"(the {} has no serial port for a field device; the adapter's own port is "serial" under "listen")",
                  module->model);
  const auto one_for_each_port = [&](const json::Field& field) {
    std::vector<json::Field> items = field.one_or_more(SIZE_MAX);
    if (items.size() > module->channels)
      field.reject("the {} has {}, not {}", module->model, counted(module->channels, "port"), items.size());
    return items;
  };
  const std::vector<json::Field> targets = one_for_each_port(*given);
  std::vector<LineSettings> settings;
  for (const json::Field& line : lines ? one_for_each_port(*lines) : std::vector<json::Field>())
    settings.push_back(read_module_line(line));
  settings.resize(module->channels, settings.empty() ? usual_module_line : settings.back());
  for (std::size_t number = 0; number < targets.size(); ++number) {
    const json::Field& field = targets[number];
    if (!field.is_text()) field.expected(R"("pty", "pty:LINK", a device's path or "off")");
    const SerialTarget target = field.blame([text = field.text()] { return parse_serial_target(text); });
    if (target.on) ports.push_back({slot, number, target, settings[number]});
  }
  rack::ModuleSpec connected = *module;
  connected.copy_of = module;
  connected.kind = &modules::connected_serial;
  given->blame([&] { rack::lay_out_channels(connected); });
  return std::make_shared<const rack::ModuleSpec>(std::move(connected));
}

}  // namespace crevisim::plant
