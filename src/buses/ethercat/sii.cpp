#include "buses/ethercat/sii.hpp"

#include <bit>

#include "base/core/octets.hpp"
#include "buses/ethercat/object.hpp"

namespace crevisim::ethercat {
namespace {

enum class Category : std::uint16_t {
  strings = 10,
  general = 30,
  fmmus = 40,
  sync_managers = 41,
  input_pdos = 50,
  output_pdos = 51,
  end = 0xFFFF,
};

constexpr std::size_t smallest_sii = 2048;
/// The IgH master drops every category of a longer one.
constexpr std::size_t largest_sii = 8192;
constexpr std::size_t sii_size_byte = 2 * 0x3E;
constexpr std::uint16_t protocol_coe = 0x04;
/// SDO, SDO information, upload of the mapping at start, and complete access. The mapping is fixed.
constexpr std::uint8_t coe_details = 0x01 | 0x02 | 0x10 | 0x20;
constexpr std::uint16_t two_ethernet_ports = 0x0011;
constexpr std::uint16_t pdo_mandatory_and_fixed = 0x0011;

void add_category(Writer& sii, Category category, ByteView data) {
  if (data.empty()) return;
  sii.u16(static_cast<std::uint16_t>(category)).u16(words_for_bytes(data.size())).append(data).zeros(data.size() % 2);
}

/// Strings count from 1, and a master shows the first as the slave's name.
Bytes sii_strings(const Layout& layout) {
  const std::array<std::string_view, 3> strings{layout.name, layout.model, "Crevis"};
  Writer data;
  data.u8(strings.size());
  for (const std::string_view text : strings) data.u8(text.size()).append(as_bytes(text));
  return data.done();
}

Bytes sii_general() {
  Writer data;
  data.u8(3).u8(0).u8(2).u8(1);  // The strings of the group, the picture, the order code and the name
  return data.u8(0).u8(coe_details).zeros(10).u16(two_ethernet_ports).zeros(14).done();
}

Bytes sii_sync_managers(const Layout& layout) {
  Writer data;
  for (const Channel channel : all_channels) {
    const SyncManager manager = layout.sync_manager(channel);
    data.u16(manager.start).u16(manager.length).u8(manager.control).u8(0).u8(manager.enabled ? 1 : 0);
    data.u8(static_cast<int>(channel) + 1);
  }
  return data.done();
}

Bytes sii_pdos(std::span<const Pdo> pdos, Channel channel) {
  Writer data;
  for (const Pdo& pdo : pdos) {
    data.u16(pdo.index).u8(pdo.size).u8(static_cast<int>(channel)).zeros(2).u16(pdo_mandatory_and_fixed);
    for (std::size_t byte = 1; byte <= pdo.size; ++byte)
      data.u16(pdo.object).u8(byte).u8(0).u8(static_cast<int>(DataType::unsigned8)).u8(8).u16(0);
  }
  return data.done();
}

}  // namespace

std::uint8_t sii_checksum(ByteView configuration) {
  unsigned crc = 0xFF;
  for (const std::uint8_t byte : configuration) {
    crc ^= byte;
    for (int bit = 0; bit < 8; ++bit) crc = (crc & 0x80) != 0 ? crc << 1 ^ 0x07 : crc << 1;
  }
  return low_byte(crc);
}

Bytes sii_of(const Layout& layout) {
  constexpr std::uint16_t microcontroller_on_spi = 0x0005;
  Writer sii;
  sii.u16(microcontroller_on_spi).zeros(sii_configuration_bytes - 2);
  sii.u16(sii_checksum(sii.view()));
  sii.u32(layout.vendor).u32(layout.product).u32(layout.revision).u32(layout.serial_number).zeros(16);
  for (const Channel channel : {Channel::requests, Channel::replies})
    sii.u16(layout.sync_manager(channel).start).u16(layout.sync_manager(channel).length);
  sii.u16(protocol_coe);
  sii.zeros(sii_size_byte - sii.view().size()).u16(0).u16(1);

  add_category(sii, Category::strings, sii_strings(layout));
  add_category(sii, Category::general, sii_general());
  add_category(sii, Category::fmmus, std::to_array<std::uint8_t>({1, 2, 3}));  // Outputs, inputs, mailbox state
  add_category(sii, Category::sync_managers, sii_sync_managers(layout));
  Writer pdos;
  add_category(pdos, Category::input_pdos, sii_pdos(layout.inputs, Channel::inputs));
  add_category(pdos, Category::output_pdos, sii_pdos(layout.outputs, Channel::outputs));
  // Without them a master asks by CoE, as it must with the vendor's EEPROM.
  if (sii.view().size() + pdos.view().size() + sizeof(Category::end) <= largest_sii) sii.append(pdos.view());
  Bytes bytes = sii.u16(static_cast<std::uint16_t>(Category::end)).done();

  bytes.resize(std::max(smallest_sii, std::bit_ceil(bytes.size())), 0xFF);
  put_little_endian(ByteSpan(bytes).subspan(sii_size_byte, 2), bytes.size() / 128 - 1);  // Kibit, less one
  return bytes;
}

}  // namespace crevisim::ethercat
