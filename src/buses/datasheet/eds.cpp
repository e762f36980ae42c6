#include "base/core/error.hpp"
#include "buses/datasheet/datasheets.hpp"
#include "buses/enip/connections.hpp"

namespace crevisim::datasheet {
namespace {

/// A data sheet is ASCII.
std::string eds_string(std::string_view text) {
  std::string quoted = "\"";
  for (const char letter : text) {
    if (letter == '"' || letter == '\\') quoted += '\\';
    quoted += letter >= ' ' && letter <= '~' ? letter : '?';
  }
  return quoted + '"';
}

std::string assembly_entry(std::uint16_t instance, std::string_view name, std::size_t size) {
  return formatted("  Assem{0} = \"{1}\", \"20 04 24 {0:02X} 30 03\", {2}, 0x0000, , {3};\n", instance, name, size,
                   size == 0 ? "" : formatted(", {}, ", 8 * size));
}

struct Offer {
  std::string_view name;
  std::uint32_t transport;   ///< Class 1, cyclic, and its kind
  std::uint32_t parameters;  ///< Fixed sizes, the headers, the types and scheduled priority
  std::uint16_t consumed;
};

constexpr auto offers = std::to_array<Offer>({{"Exclusive Owner", 0x04010002, 0x44640405, enip::output_assembly},
                                              {"Input Only", 0x02010002, 0x44640305, enip::input_only_heartbeat},
                                              {"Listen Only", 0x01010002, 0x44240305, enip::listen_only_heartbeat}});

}  // namespace

std::string eds_of(const station::Station& station) {
  const station::Nameplate own = station.nameplate();
  const std::size_t inputs = enip::most_connected_bytes(station, rack::Direction::in);
  const std::size_t outputs = enip::most_connected_bytes(station, rack::Direction::out);
  std::string text = formatted(
      R"($ Made by crevisim for one rack. This is not the vendor's file.

[File]
  DescText = {model};
  CreateDate = 01-01-2026;
  CreateTime = 00:00:00;
  Revision = 1.0;

[Device]
  VendCode = {vendor};
  VendName = "Crevis";
  ProdType = {type};
  ProdTypeStr = "Communications Adapter";
  ProdCode = {product};
  MajRev = {major};
  MinRev = {minor};
  ProdName = {name};
  Catalog = {model};

[Device Classification]
  Class1 = EtherNetIP;

[Params]
  Param1 = 0, , , 0x0000, 0xC8, 4, "RPI", "microseconds", "", {shortest}, {longest}, 10000, , , , , , , , , ;

[Capacity]
  MaxIOConnections = {connections};
  MaxMsgConnections = {connections};

[Assembly]
  Revision = 2;
)",
      fmt::arg("model", eds_string(station.firmware().profile().model)), fmt::arg("vendor", own.vendor),
      fmt::arg("type", own.device_type), fmt::arg("product", own.product), fmt::arg("major", own.major),
      fmt::arg("minor", own.minor), fmt::arg("name", eds_string(own.name)),
      fmt::arg("shortest", enip::shortest_interval / 1us), fmt::arg("longest", enip::longest_io_interval / 1us),
      fmt::arg("connections", enip::Connections::most_connections));
  text += assembly_entry(enip::input_assembly, "Inputs", inputs) +
          assembly_entry(enip::output_assembly, "Outputs", outputs);
  text += "\n[Connection Manager]\n  Revision = 1;\n";
  for (std::size_t index = 0; index < offers.size(); ++index) {
    const Offer& offer = offers[index];
    text += formatted(
        "  Connection{} = 0x{:08X}, 0x{:08X},\n    Param1, {},\n    Param1, {}, Assem{},\n    , , , ,\n"
        "    \"{}\", \"\", \"20 04 24 64 2C {:02X} 2C {:02X}\";\n",
        index + 1, offer.transport, offer.parameters,
        offer.consumed == enip::output_assembly ? formatted("{}, Assem{}", outputs, enip::output_assembly) : "0, ",
        inputs, enip::input_assembly, offer.name, offer.consumed, enip::input_assembly);
  }
  return text;
}

}  // namespace crevisim::datasheet
