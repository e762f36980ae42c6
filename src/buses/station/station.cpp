#include "buses/station/station.hpp"

#include <bit>

#include "base/core/octets.hpp"
#include "devices/adapter/adapter.hpp"
#include "devices/adapter/special_registers.hpp"

namespace crevisim::station {

std::uint32_t Station::item(std::uint16_t address) const {
  adapter::Item item;
  const adapter::RegisterSpec* spec = nullptr;
  if (look_up(firmware(), address, Transport::tcp, {}, item, spec) || item.words().empty()) return 0;
  return item.words()[0] | (item.words().size() > 1 ? std::uint32_t{item.words()[1]} << 16 : 0);
}

Nameplate Station::nameplate() const {
  const adapter::Registers& registers = firmware().profile().registers;
  const auto name = registers.find(0x1005);
  const auto* const text = name == registers.end() ? nullptr : std::get_if<adapter::Text>(&name->second.source);
  return {.vendor = low_word(item(0x1000)),
          .device_type = low_word(item(0x1001)),
          .product = low_word(item(0x1002)),
          .major = high_byte(item(0x1003)),
          .minor = low_byte(item(0x1003)),
          .serial_number = item(0x1004),
          .firmware_date = item(0x1010),
          .name = text != nullptr ? text->text : firmware().profile().model};
}

ByteView Station::image(Direction direction) const {
  const std::size_t slots = rack().slot_count();
  if (slots == 0) return {};
  return rack().image(direction).first(rack().offset(slots - 1, direction) + rack().data(slots - 1, direction).size());
}

bool Station::internal_bus_failed() const {
  return !firmware().bus().exchanging() && firmware().bus().state() != adapter::BusState::empty;
}

void Station::wake(Time now) {
  firmware_->rack().refresh(now);
  firmware_->note_traffic(now);
}

void Station::write_outputs(std::size_t offset, ByteView bytes, Time now) {
  if (bytes.empty()) return;
  const std::size_t first_word = offset / 2;
  firmware_->note_bus_write({{low_word(rack::first_output_register + first_word),
                              low_word(words_for_bytes(offset + bytes.size()) - first_word)},
                             {low_word(rack::first_output_bit + 8 * offset), low_word(8 * bytes.size())}});
  if (firmware_->rack().write_outputs(offset, bytes, now)) firmware_->raise(Effect::signals_changed);
}

void Station::clear_outputs(Time now) {
  if (firmware_->rack().write_outputs(0, Bytes(image(Direction::out).size()), now))
    firmware_->raise(Effect::signals_changed);
}

void Station::apply_fault_actions(Time now) {
  firmware_->rack().apply_fault_actions(now);
  firmware_->raise(Effect::signals_changed);
}

void Station::report(FieldbusState state, std::optional<FieldbusState> error) {
  firmware_->set_fieldbus_state(state, error);
}

bool Station::write_parameters(std::size_t slot, ByteView parameters, Time now) {
  note_write();
  return firmware_->write_parameters(slot, parameters, now);
}

bool Station::write_setting(std::string_view name, std::uint16_t value, Time now) {
  note_write();
  return firmware().eeprom().read(name).size() != 1 || firmware_->write_setting(name, std::array{value}, now);
}

bool Station::set_address(const IpAddress& ip, const IpAddress& netmask, const IpAddress& gateway, Time now) {
  note_write();
  adapter::Eeprom::Items items;
  for (const auto& [name, value] : {std::pair(adapter::setting::ip, ip),
                                    {adapter::setting::netmask, netmask},
                                    {adapter::setting::gateway, gateway}}) {
    if (firmware().eeprom().read(name).size() != 2) return false;
    items.emplace(name, pack_words(value.bytes()));
  }
  if (!firmware_->eeprom().write(std::move(items))) return false;  // All three, or none.
  firmware_->raise(Effect::close_connections);
  firmware_->settle(now);
  return true;
}

bool Station::restart(bool to_factory_settings, Time now) {
  note_write();
  if (to_factory_settings && !firmware_->erase_all()) return false;
  firmware_->restart(Effect::close_connections, now);
  return true;
}

std::optional<Station> station_of(Device& device) {
  auto* const rack = dynamic_cast<adapter::Adapter*>(&device);
  return rack != nullptr ? std::optional(Station(rack->firmware())) : std::nullopt;
}

bool Station::can_take(const IpAddress& ip, const IpAddress& netmask) const {
  constexpr std::uint8_t first_multicast_octet = 224;
  const std::uint32_t mask = number_of(netmask);
  const std::uint32_t host = number_of(ip) & ~mask;
  return mask != 0 && std::countl_one(mask) == std::popcount(mask) && host != 0 && host != ~mask && ip.octets[0] != 0 &&
         ip.octets[0] < first_multicast_octet && !adapter::is_reserved_address(firmware().profile(), ip);
}

}  // namespace crevisim::station
