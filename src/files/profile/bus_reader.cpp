#include "files/profile/bus_reader.hpp"

namespace crevisim::profile {
namespace {

std::vector<std::string_view> settings_of(std::optional<Transport> bus) {
  if (bus == Transport::cclink) return {"stations", "outputs", "vendor_code", "model_code"};
  if (bus == Transport::ethercat)
    return {"modular", "watchdog", "vendor_code", "model_code", "non_modular_model_code", "revision", "release_date"};
  if (bus == Transport::profibus) return {"ident_number", "baud", "identifiers", "master_lost_status"};
  return {};
}

void check_bus_keys(const json::Field& field, std::optional<Transport> bus) {
  std::vector<std::string_view> keys = settings_of(bus);
  for (const Transport other : {Transport::cclink, Transport::ethercat, Transport::profibus}) {
    for (const std::string_view key : settings_of(other)) {
      if (!field.has(key) || find_name(key, keys)) continue;
      field[key].reject("this setting belongs to {}, which this adapter does not have",
                        name_of(other, transport_titles));
    }
  }
  keys.emplace_back("kind");
  field.allow(keys);
}

std::uint32_t read_profibus_rate(const json::Field& field) {
  constexpr auto rates = std::to_array<std::uint32_t>({9600, 19200, 45450, 93750, 187500, 500000, 1500000});
  const auto rate = field.integer<std::uint32_t>();
  if (std::ranges::find(rates, rate) == rates.end())
    field.expected("9600, 19200, 45450, 93750, 187500, 500000 or 1500000");
  return rate;
}

}  // namespace

adapter::NativeBusSpec read_native_bus(const json::Field& field, adapter::NativeBusSpec bus) {
  if (const auto kind = field.find("kind")) {
    constexpr int first = static_cast<int>(Transport::cclink);
    constexpr int last = static_cast<int>(Transport::profibus);
    bus.kind = static_cast<Transport>(
        first + kind->choice<int>(Names(transport_names).subspan(first, last - first + 1), "bus"));
  }
  check_bus_keys(field, bus.kind);
  const auto read = [&](std::string_view key, std::uint32_t& number, std::uint32_t most = UINT32_MAX) {
    if (const auto value = field.find(key)) number = value->integer<std::uint32_t>(0, most);
  };
  read("vendor_code", bus.vendor_code, bus.kind == Transport::cclink ? UINT16_MAX : UINT32_MAX);
  read("model_code", bus.model_code);
  read("non_modular_model_code", bus.non_modular_model_code);
  read("revision", bus.revision);
  read("release_date", bus.release_date);
  if (const auto value = field.find("stations"))
    bus.stations = value->integer<std::size_t>(1, adapter::NativeBusSpec::most_stations);
  if (const auto value = field.find("outputs"))
    bus.holds_outputs = value->choice<int>(std::to_array<std::string_view>({"clear", "hold"}), "value") == 1;
  if (const auto value = field.find("modular")) bus.modular = value->boolean();
  if (const auto value = field.find("watchdog")) bus.watchdog = value->boolean();
  if (const auto value = field.find("ident_number")) bus.ident_number = value->integer<std::uint16_t>();
  if (const auto value = field.find("baud")) bus.baud = read_profibus_rate(*value);
  if (const auto value = field.find("identifiers"))
    bus.identifiers = value->choice<adapter::IdentifierForm>(adapter::identifier_form_names, "form");
  if (const auto value = field.find("master_lost_status"))
    bus.master_lost_status = value->is_null() ? std::nullopt : std::optional(value->integer<std::uint8_t>());
  return bus;
}

}  // namespace crevisim::profile
