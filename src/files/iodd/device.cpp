#include "files/iodd/device.hpp"

#include "files/iodd/process_data.hpp"

namespace crevisim::iodd {
namespace {

std::uint32_t identity_number(Node identity, const char* name, std::uint32_t most) {
  const auto number = parse_integer(identity.attribute(name).value());
  if (!number || *number < 0 || *number > most)
    fail("its {} is {}, and must be 0 to {}", name, quote(identity.attribute(name).value()), most);
  return static_cast<std::uint32_t>(*number);
}

std::string model_for(std::string_view product, std::uint32_t device_id) {
  std::string model;
  for (const char letter : product) {
    const bool is_plain = std::isalnum(static_cast<unsigned char>(letter)) != 0;
    if (is_plain || (!model.empty() && model.back() != '-')) model += is_plain ? letter : '-';
  }
  model = model.substr(0, model.find_last_not_of('-', 63) + 1);
  return model.empty() ? formatted("device-{}", device_id) : model;
}

void add_communication(Document& document, Members& members) {
  const Node network = child_of(document.root(), "CommNetworkProfile");
  const Node layer = child_of(child_of(network, "TransportLayers"), "PhysicalLayer");
  const std::string_view rate = layer.attribute(layer.attribute("bitrate").empty() ? "baudrate" : "bitrate").value();
  const auto com = find_name(rate, std::to_array<std::string_view>({"COM1", "COM2", "COM3"}));
  if (!com) document.warn("its bit rate is none of wired IO-Link, so COM2 is taken", quote(rate));
  const double stated = number_in(layer, "minCycleTime").value_or(0) / 1000;
  const double cycle_ms = std::clamp(stated, 0.4, 100.0);
  if (cycle_ms != stated)
    document.warn("its cycle time is outside 0.4 to 100 ms", formatted("{} ms is taken for {} ms", cycle_ms, stated));
  const std::string_view revision = network.attribute("iolinkRevision").value();
  const bool is_first = revision.empty() ? !document.is_version_1_1() : revision.starts_with("V1.0");
  members.add_text("revision", is_first ? "1.0" : "1.1").add("com", com.value_or(1) + 1).add("cycle_ms", cycle_ms);
}

void warn_of_events(Document& document) {
  for (const Node event : child_of(document.function(), "EventCollection")) {
    if (const auto code = parse_integer(event.attribute("code").value()))
      document.warn("these events come only from the fault device_event", formatted("0x{:04X}", *code));
  }
  for (const Node error : children_of(child_of(document.function(), "ErrorTypeCollection"), "ErrorType")) {
    if (const auto code = parse_integer(error.attribute("additionalCode").value()))
      document.warn("these errors of its own come only from the fault master_error", formatted("0x81{:02X}", *code));
  }
}

}  // namespace

std::string Device::entry(const std::string& name) const {
  return formatted("{{\n    \"model\": {},\n    {}\n  }}", json::literal(name), members);
}

Device read_device(std::string_view xml) {
  Document document(xml);
  const Node identity = child_of(child_of(document.root(), "ProfileBody"), "DeviceIdentity");
  if (identity.empty()) fail("it has no DeviceIdentity");
  Device device{identity_number(identity, "vendorId", UINT16_MAX), identity_number(identity, "deviceId", 0xFFFFFF),
                formatted("{:d} {}", document.is_version_1_1(),
                          child_of(document.root(), "DocumentInfo").attribute("releaseDate").value())};
  const Menus menus(document);
  const Parameters parameters(document, menus);

  const std::vector<Node> variants = children_of(child_of(identity, "DeviceVariantCollection"), "DeviceVariant");
  const Node variant = variants.empty() ? Node() : variants.front();
  const std::string product_id = variant.attribute("productId").value();
  for (const Node other : variants) {
    if (other != variant)
      document.warn(formatted("it stands for the variant {}, and not for", quote(product_id)),
                    quote(other.attribute("productId").value()));
  }
  const auto first_of = [](std::initializer_list<std::string> texts) {
    const auto* const found = std::ranges::find_if(texts, [](const std::string& text) { return !trim(text).empty(); });
    return found == texts.end() ? "" : *found;
  };
  const std::string product = first_of({parameters.standard_text("V_ProductName"), document.text_of(variant, "Name"),
                                        document.text_of(variant, "ProductName"), product_id});
  device.model = model_for(first_of({product_id, product}), device.device_id);

  Members members;
  members
      .add_text("description", one_line(first_of({document.text_of(variant, "Description"),
                                                  document.text_of(variant, "ProductText"), product}),
                                        400))
      .add_text(
          "vendor_name",
          one_line(first_of({parameters.standard_text("V_VendorName"), identity.attribute("vendorName").value()}), 64))
      .add_text("product_name", one_line(product, 64))
      .add("vendor_id", device.vendor_id)
      .add("device_id", device.device_id);
  add_communication(document, members);
  add_process_data(document, menus, parameters, members);
  parameters.add_to(members);
  warn_of_events(document);
  device.members = members.joined_by(",\n    ");
  device.warnings = document.warnings();
  return device;
}

}  // namespace crevisim::iodd
