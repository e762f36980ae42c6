#include "files/plant/device_reader.hpp"

#include "devices/adapter/adapter.hpp"
#include "devices/iolink/master.hpp"
#include "files/plant/rack_reader.hpp"
#include "files/plant/unit_reader.hpp"
#include "files/profile/common.hpp"

namespace crevisim::plant {
namespace {

using Mac = std::array<std::uint8_t, 6>;

constexpr Mac first_crevis_mac{0x00, 0x14, 0xF7, 0x00, 0x00, 0x01};
constexpr Mac first_private_mac{0x02, 0x00, 0x00, 0x00, 0x00, 0x01};

Mac read_mac(const json::Field& field) {
  std::string digits = field.text();
  std::erase_if(digits, [](char letter) { return letter == ':' || letter == '-' || letter == '.'; });
  const auto number = digits.size() == 12 ? parse_integer("0x" + digits) : std::nullopt;
  if (!number) field.expected(R"(a MAC address such as "00:14:F7:00:00:01")");
  Mac mac{};
  add_big_endian(mac, static_cast<std::size_t>(*number));
  return mac;
}

Identity read_identity(const json::Field& field, const Mac& usual_mac) {
  Identity identity{.mac = usual_mac, .serial_number_given = field.has("serial_number"), .mac_given = field.has("mac")};
  if (const auto value = field.find("serial_number")) identity.serial_number = value->integer<std::uint32_t>();
  if (const auto value = field.find("mac")) identity.mac = read_mac(*value);
  if (const auto value = field.find("station"))
    identity.station = value->integer<std::uint8_t>(1, modbus::last_station);
  if (const auto value = field.find("ip")) identity.ip = profile::read_ipv4_address(*value);
  if (const auto value = field.find("netmask")) identity.netmask = profile::read_ipv4_address(*value);
  if (const auto value = field.find("gateway")) identity.gateway = profile::read_ipv4_address(*value);
  return identity;
}

template <class Kind, class Spec>
auto builder_of(Spec spec) {
  return [shared = std::make_shared<const Spec>(std::move(spec))](const Identity& identity) {
    return std::make_unique<Kind>(shared, identity);
  };
}

}  // namespace

Blueprint read_blueprint(const json::Field& field, Names other_keys, const profile::Catalogue& catalogue) {
  const auto model = field.find("adapter");
  const auto master = model && model->is_text() ? catalogue.iolink_master(model->text()) : nullptr;
  const Names own_keys = master ? Names(unit_keys) : Names(rack_keys);
  std::vector<std::string_view> keys(own_keys.begin(), own_keys.end());
  keys.insert(keys.end(), other_keys.begin(), other_keys.end());
  // A misspelt model is the likelier cause of keys that its kind does not have.
  if (model && !master) model->blame([&, name = model->text()] { return catalogue.adapter(name); });
  field.allow(keys);
  Blueprint blueprint;
  if (master) {
    blueprint.build =
        builder_of<iolink::Master>(read_unit_spec(field, master, catalogue, blueprint.tags, blueprint.warnings));
  } else {
    blueprint.build = builder_of<adapter::Adapter>(read_rack_spec(field, catalogue, blueprint.tags, blueprint.ports));
  }
  blueprint.identity = read_identity(field, master ? first_private_mac : first_crevis_mac);
  return blueprint;
}

}  // namespace crevisim::plant
