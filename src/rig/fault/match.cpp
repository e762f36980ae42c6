#include "rig/fault/match.hpp"

#include "wire/modbus/request.hpp"

namespace crevisim::fault {
namespace {

/// Where one of a channel's bits lies in the data of a request for `range`, if it does.
std::optional<std::size_t> position_in(modbus::Range range, const ChannelPlace& place, std::size_t bit) {
  const std::size_t each = place.bits_per_address();
  const std::size_t position = place.address * each + bit;
  if (place.is_item && range.first != place.address) return std::nullopt;
  if (position < range.first * each || position >= range.end() * each) return std::nullopt;
  return position - range.first * each;
}

bool reaches(modbus::Range range, const ChannelPlace& place) {
  return std::ranges::any_of(place.bits, [&](std::size_t bit) { return position_in(range, place, bit).has_value(); });
}

/// A quantity matches to within one count.
bool is_value(const SignalInfo& signal, Level value, std::int64_t raw) {
  return std::abs(raw - raw_for(signal, value)) <= (value.unit == Unit::raw ? 0 : 1);
}

/// The channel after the write. Bits that the request leaves out stay as they are.
std::int64_t raw_after(const modbus::Request& request, const ChannelPlace& place, const SignalInfo& signal,
                       std::int64_t before) {
  std::int64_t raw = 0;
  for (std::size_t bit = 0; bit < place.bits.size(); ++bit) {
    const auto position = position_in(request.write, place, place.bits[bit]);
    // A register's high byte comes first.
    const bool on =
        position ? bit_at(request.data, *position ^ (has_bits(place.table) ? 0 : 8)) : (before >> bit & 1) != 0;
    raw |= std::int64_t{on ? 1 : 0} << bit;
  }
  return static_cast<double>(raw) > signal.raw.high && signal.raw.low < 0 ? raw - (std::int64_t{1} << place.bits.size())
                                                                          : raw;
}

bool covers_signal(const Match& match, const Arrival& arrival, const modbus::Request& request) {
  const Device& device = *arrival.device;
  const SignalId signal = match.signal.value();
  return std::ranges::any_of(device.places_of(signal), [&](const ChannelPlace& place) {
    if (place.table != table_of(request.function)) return false;
    if (!match.value) return reaches(request.read, place) || reaches(request.write, place);
    const SignalInfo info = device.signal_info(signal);
    return reaches(request.write, place) &&
           is_value(info, *match.value, raw_after(request, place, info, device.read(signal, arrival.time).raw));
  });
}

bool covers_request(const Match& match, const Arrival& arrival, bool by_its_write) {
  if (!match.transports.has(arrival.transport) || (match.functions && !match.functions->test(arrival.pdu[0])) ||
      (match.units && !match.units->test(arrival.unit)))
    return false;
  if (!match.addresses && !match.signal) return true;
  modbus::Request request;
  if (parse_request(arrival.pdu, request)) return false;
  if (by_its_write) request.read = {};
  const auto overlaps = [&](modbus::Range range) { return match.addresses->overlap(range.first, range.count); };
  return (!match.addresses || overlaps(request.read) || overlaps(request.write)) &&
         (!match.signal || covers_signal(match, arrival, request));
}

}  // namespace

bool Match::covers(const Arrival& request) const { return covers_request(*this, request, false); }

bool Match::covers_write(const Arrival& request) const {
  return modbus::is_write(request.pdu[0]) && covers_request(*this, request, true);
}

bool Match::covers_bus_write(const Device& device, Time now, Transport bus, const BusWrite& write) const {
  if (!transports.has(bus) || functions || units) return false;
  if (addresses) {
    // 0x1020 is the watchdog's time, and also a coil on a rack with enough outputs. Nobody means the coil.
    const bool are_registers =
        device.has_any(modbus::Table::holding_registers, {addresses->first, addresses->first}, true);
    const auto overlaps = [&](modbus::Range range) { return addresses->overlap(range.first, range.count); };
    if (!overlaps(write.registers) && (are_registers || !overlaps(write.coils))) return false;
  }
  if (!signal) return true;
  const bool by_bits = write.coils.count > 0;
  const bool written = std::ranges::any_of(device.places_of(*signal), [&](const ChannelPlace& place) {
    return place.table == (by_bits ? modbus::Table::coils : modbus::Table::holding_registers) &&
           reaches(by_bits ? write.coils : write.registers, place);
  });
  return written && (!value || is_value(device.signal_info(*signal), *value, device.read(*signal, now).raw));
}

std::string to_string(const Match::Codes& codes, std::string_view conjunction) {
  std::vector<std::string> numbers;
  for (std::size_t code = 0; code < codes.size(); ++code) {
    if (codes.test(code)) numbers.push_back(std::to_string(code));
  }
  return listed(numbers, conjunction);
}

std::string to_string(modbus::Addresses addresses) {
  if (addresses.first == addresses.last) return formatted("0x{:04X}", addresses.first);
  return formatted("0x{:04X} to 0x{:04X}", addresses.first, addresses.last);
}

}  // namespace crevisim::fault
