// The attributes of the objects that every EtherNet/IP adapter has.
#include <map>

#include "buses/enip/objects.hpp"

namespace crevisim::enip {
namespace {

using station::FieldbusState;

Bytes uint16(std::uint64_t value) { return Writer().u16(value).done(); }
Bytes uint32(std::uint64_t value) { return Writer().u32(value).done(); }

}  // namespace

Objects::Value Objects::class_attribute(Class class_id, std::uint16_t attribute) const {
  using Attributes = std::map<std::uint16_t, std::uint16_t>;
  static const std::map<Class, Attributes> classes{
      {Class::identity, {{1, 1}, {2, 1}, {6, 7}, {7, 104}}},
      {Class::message_router, {{1, 1}, {4, 0}, {5, 0}, {6, 0}, {7, 0}}},
      {Class::assembly, {{1, 2}}},
      {Class::connection_manager, {{1, 1}}},
      {Class::port, {{1, 1}, {2, 1}, {3, 1}, {8, 1}}},
      {Class::tcp_ip, {{1, 1}, {2, 1}, {3, 1}}},
      {Class::ethernet_link, {{1, 1}, {2, 1}, {3, 1}}},
  };
  // All ports by type and number, from the unused instance 0 on: EtherNet/IP is type 4.
  if (class_id == Class::port && attribute == 9) return Writer().zeros(4).u16(4).u16(2).done();
  const auto found = classes.find(class_id);
  if (found == classes.end() || !found->second.contains(attribute)) return std::nullopt;
  return uint16(found->second.at(attribute));
}

std::uint16_t Objects::identity_status() const {
  constexpr std::uint16_t owned = 0x0001;
  constexpr std::uint16_t major_recoverable_fault = 0x0400;
  constexpr std::uint16_t major_unrecoverable_fault = 0x0800;
  static const std::map<FieldbusState, std::uint16_t> extended{{FieldbusState::timeout, 0x20},
                                                               {FieldbusState::waiting, 0x30},
                                                               {FieldbusState::running, 0x60},
                                                               {FieldbusState::safe, 0x70}};
  const bool faulty = (fault_code() & 0xFE) != 0;  // An empty rack is no fault.
  const unsigned fault = station_.firmware().has_failed() ? major_unrecoverable_fault : major_recoverable_fault;
  return low_word((connections_->has(Role::owner) ? owned : 0U) |
                  (faulty ? fault | 0x50U : extended.at(connections_->state())));
}

Objects::Value Objects::identity_attribute(std::uint16_t attribute) const {
  const station::Nameplate own = station_.nameplate();
  switch (attribute) {
    case 1: return uint16(own.vendor);
    case 2: return uint16(own.device_type);
    case 3: return uint16(own.product);
    case 4: return Bytes{own.major, own.minor};
    case 5: return uint16(identity_status());
    case 6: return uint32(own.serial_number);
    case 7: return Writer().u8(own.name.size()).append(as_bytes(own.name)).done();
    case 100: return Bytes{fault_code()};
    case 104: return uint32(own.firmware_date);
    default: return std::nullopt;
  }
}

Objects::Value Objects::assembly_attribute(std::uint16_t instance, std::uint16_t attribute) const {
  const ByteView image = station_.image(instance == input_assembly ? rack::Direction::in : rack::Direction::out);
  if (attribute == 3) return Bytes(image.begin(), image.end());
  return attribute == 4 ? Value(uint16(image.size())) : std::nullopt;
}

Objects::Value Objects::tcp_ip_attribute(std::uint16_t attribute) const {
  const auto address = [&](std::string_view setting) { return number_of(station_.address(setting)); };
  switch (attribute) {
    case 1: return uint32(1);     // Configured
    case 2: return uint32(0x15);  // BOOTP, DHCP, and settable
    case 3: return uint32(0);     // From the stored settings
    case 4: return Bytes{2, 0, 0x20, 0xF6, 0x24, 1};
    case 5: {  // Then two name servers and an empty domain name
      Writer out;
      out.u32(number_of(address_)).u32(address(adapter::setting::netmask));
      return out.u32(address(adapter::setting::gateway)).zeros(8).u16(0).done();
    }
    case 6: return uint16(0);
    case 13: return uint16(idle_timeout_.count());
    default: return std::nullopt;
  }
}

Reply Objects::set_tcp_ip(std::uint16_t attribute, ByteView data, Time now) {
  Cursor in(data);
  if (attribute == 13) {
    const std::chrono::seconds timeout(in.u16());
    if (timeout > 1h) return {Status::bad_value, "the idle timeout is 0 to 3600 s"};
    idle_timeout_ = timeout;
    return {};
  }
  const auto [ip, netmask, gateway] = std::array{address_of(in.u32()), address_of(in.u32()), address_of(in.u32())};
  if (!station_.can_take(ip, netmask)) return {Status::bad_value, "that is no address and mask that the adapter takes"};
  return unless_stored(station_.set_address(ip, netmask, gateway, now));
}

Objects::Value Objects::link_attribute(std::uint16_t attribute) const {
  const auto& mac = station_.firmware().identity().mac;
  switch (attribute) {
    case 1: return uint32(station_.item(0x1044));
    case 2: return uint32(0x0F);  // Link, full duplex, negotiated
    case 3: return Bytes(mac.begin(), mac.end());
    default: return std::nullopt;
  }
}

}  // namespace crevisim::enip
