#include "devices/iolink/unit_spec.hpp"

#include "base/core/format.hpp"

namespace crevisim::iolink {

void UnitSpec::name_terminals() {
  for (std::size_t port = 0; port < port_count; ++port) {
    const auto add = [&](Terminal::Kind kind, std::size_t field, std::string_view name) {
      terminals.push_back({port, kind, field, formatted("port{}.{}", port, name)});
      by_name[lower(terminals.back().name)] = static_cast<SignalId>(terminals.size() - 1);
    };
    add(Terminal::Kind::digital_in, 0, "in");
    add(Terminal::Kind::digital_out, 0, "out");
    const DeviceSpec* const device = ports[port].device.get();
    if (device == nullptr) continue;
    for (std::size_t field = 0; field < device->inputs.fields.size(); ++field)
      add(Terminal::Kind::input_field, field, device->inputs.fields[field].name);
    for (std::size_t field = 0; field < device->outputs.fields.size(); ++field)
      add(Terminal::Kind::output_field, field, device->outputs.fields[field].name);
  }
}

}  // namespace crevisim::iolink
