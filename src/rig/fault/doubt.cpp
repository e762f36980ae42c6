#include "rig/fault/doubt.hpp"

#include "wire/modbus/advice.hpp"
#include "wire/modbus/request.hpp"

namespace crevisim::fault {
namespace {

using modbus::Addresses;
using modbus::Function;

/// The number that its decimal digits give when they are read as hexadecimal.
std::int64_t as_hexadecimal(std::size_t number) { return parse_integer(formatted("0x{}", number)).value_or(-1); }

Match::Codes codes_of(modbus::Functions functions) {
  Match::Codes codes;
  for (const std::uint8_t code : modbus::known_functions) codes[code] = functions.has(static_cast<Function>(code));
  return codes;
}

Doubt unknown_functions(const Match::Codes& wanted, const Match::Codes& known) {
  Doubt doubt{formatted("this rack has no function {}, only {}", to_string(wanted), to_string(known, "and")), false};
  for (std::size_t code = 0; code < wanted.size(); ++code) {
    const auto meant = static_cast<std::size_t>(as_hexadecimal(code));
    if (wanted.test(code) && meant < known.size() && known.test(meant))
      return {formatted(R"({}; if 0x{} was meant, write "0x{}" or {})", doubt.why, code, code, meant)};
  }
  return doubt;
}

/// What the functions that are left can do.
class Reachable {
 public:
  Reachable(const Device& device, const Match::Codes& codes, bool only_writes) : device_(&device) {
    for (const std::uint8_t code : modbus::known_functions) {
      const auto function = static_cast<Function>(code);
      if (!codes.test(code) || function == Function::diagnostics) continue;
      const bool reads = !modbus::is_write(code) || (function == Function::read_write_registers && !only_writes);
      ways_.emplace_back(table_of(function), !reads);
    }
  }

  [[nodiscard]] bool reads() const { return std::ranges::count(ways_, false, &Way::second) > 0; }

  [[nodiscard]] bool has(std::int64_t first, std::int64_t last) const {
    if (first < 0 || last < first || last > 0xFFFF) return false;
    return std::ranges::any_of(ways_, [&](const Way& way) {
      return device_->has_any(way.first, {low_word(first), low_word(last)}, way.second);
    });
  }

  [[nodiscard]] bool has(const ChannelPlace& place, bool is_output, std::optional<Addresses> addresses) const {
    const auto in_addresses = [&](std::size_t bit) {
      return !addresses || addresses->overlap(place.address + (place.is_item ? 0 : bit / place.bits_per_address()), 1);
    };
    return std::ranges::any_of(place.bits, in_addresses) && std::ranges::any_of(ways_, [&](const Way& way) {
             return way.first == place.table && (is_output || !way.second);
           });
  }

 private:
  using Way = std::pair<modbus::Table, bool>;  ///< And whether it is written.

  const Device* device_;
  std::vector<Way> ways_;
};

std::optional<Doubt> doubt_about_addresses(const Match& match, const Reachable& reachable, const Reachable& at_all) {
  const auto [first, last] = match.addresses.value();
  if (reachable.has(first, last)) return std::nullopt;
  const bool exist = at_all.has(first, last);
  const std::string numbers = first == last ? std::to_string(first) : formatted("{} to {}", first, last);
  std::string why = formatted("this rack has no address {} ({})", numbers, to_string(*match.addresses));
  if (exist) why += reachable.reads() ? " for function " + to_string(match.functions.value()) : " that can be written";

  for (const std::int64_t base : modbus::first_modicon_numbers) {
    if (!match.in_hexadecimal && base > 1 && at_all.has(first - base, last - base))
      return Doubt{formatted("{}; if {} is a Modicon number, its address is {}", why, first, first - base)};
  }
  if (!match.in_hexadecimal && first > 9 && reachable.has(as_hexadecimal(first), as_hexadecimal(last)))
    return Doubt{formatted(R"({}; if hexadecimal was meant, the 0x is missing: write "0x{:04}")", why, first)};
  // Whoever names a whole range that is read-only wants to know that nothing tries to write there.
  if (exist && first != last && !reachable.reads()) return std::nullopt;
  return Doubt{why + R"(; `crevisim map` lists the addresses, and "signal" matches a channel by its name)", false};
}

std::optional<Doubt> doubt_about_signal(const Match& match, const Device& device, const Reachable& reachable) {
  const SignalInfo info = device.signal_info(match.signal.value());
  const bool is_output = info.address && info.address->output;
  const std::vector<ChannelPlace> places = device.places_of(*match.signal);
  if (std::ranges::any_of(places, [&](const auto& place) { return reachable.has(place, is_output, match.addresses); }))
    return std::nullopt;
  if (places.empty()) return Doubt{formatted("no request reaches {}, which has no address", info.label())};
  if (!is_output && !reachable.reads())
    return Doubt{formatted("{} is an input, which no request writes", info.label())};
  return Doubt{
      formatted("{} cannot be reached with this function and address; `crevisim map` shows its place", info.label())};
}

}  // namespace

std::optional<Doubt> doubt_about(const Match& match, const Device& device, bool only_writes) {
  const Presence& presence = device.presence();
  const Match::Codes known = codes_of(presence.functions);
  Match::Codes codes = known & match.functions.value_or(known);
  if (codes.none() && match.functions) return unknown_functions(*match.functions, known);
  only_writes = only_writes || match.value;
  for (const std::uint8_t code : modbus::known_functions)
    codes[code] = codes[code] && (!only_writes || modbus::is_write(code));
  if (codes.none() && match.functions)
    return Doubt{formatted("function {} writes nothing", to_string(*match.functions))};

  const bool on_serial_only = !match.transports.has_any({Transport::tcp, Transport::udp});
  if (match.units && on_serial_only && !match.units->test(presence.serial.station) &&
      !match.units->test(presence.on(SerialPort::rs485).station) && !match.units->test(modbus::broadcast_station)) {
    return Doubt{
        formatted("on a serial line only its own unit id reaches this rack, and that is {}", presence.serial.station)};
  }
  const Reachable reachable(device, codes, only_writes);
  if (match.signal) return doubt_about_signal(match, device, reachable);
  if (!match.addresses) return std::nullopt;
  if (codes == codes_of({Function::diagnostics})) return Doubt{"function 8 has no address to match"};
  return doubt_about_addresses(match, reachable, Reachable(device, known, false));
}

std::optional<std::string> unserved(Transports wanted, Transports served, std::string_view device) {
  if (served.has_any(wanted)) return std::nullopt;
  return formatted("{}, and {} serves {}", listed(wanted.names(transport_names)), device,
                   served.empty() ? "nothing" : "only " + listed(served.names(transport_names), "and"));
}

}  // namespace crevisim::fault
