#include "buses/profibus/parameters.hpp"

#include "base/core/error.hpp"
#include "buses/profibus/configuration.hpp"
#include "buses/profibus/fdl.hpp"

namespace crevisim::profibus {

std::size_t user_parameter_bytes(const rack::Rack& rack) {
  std::size_t size = own_parameter_bytes;
  for (std::size_t slot = 0; slot < rack.slot_count(); ++slot) size += rack.module(slot).parameters().size();
  return size;
}

std::size_t fewest_user_parameter_bytes(const rack::Rack& rack) {
  std::size_t size = user_parameter_bytes(rack);
  for (std::size_t slot = 0; slot < rack.slot_count(); ++slot) {
    if (rack.module(slot).spec().has_optional_parameters) size -= rack.module(slot).parameters().size();
  }
  return size;
}

void check_rack_fits(const rack::Rack& rack) {
  constexpr std::size_t most = most_data_bytes - standard_parameter_bytes;
  if (const std::size_t size = fewest_user_parameter_bytes(rack); size > most)
    fail("the rack has {} bytes of parameters, but PROFIBUS DP carries {}; spread its modules over two racks", size,
         most);
  if (std::max(rack.words(rack::Direction::in), rack.words(rack::Direction::out)) > most_data_bytes / 2)
    fail("the rack has more than the {} bytes each way that PROFIBUS DP carries", most_data_bytes);
  for (std::size_t slot = 0; slot < rack.slot_count(); ++slot) {
    const rack::ModuleSpec& module = rack.module(slot).spec();
    if (identifier_of(module, IdentifierForm::plain).empty())
      fail("no PROFIBUS identifier describes the {}; one holds 64 bytes or 64 words each way", module.model);
  }
}

std::variant<Parameters, ParameterFault> read_parameters(ByteView data, const station::Station& station) {
  const ByteView user = data.subspan(standard_parameter_bytes);
  if (const std::uint16_t ident = big_endian16(data, 4); ident != station.settings().ident_number) {
    return ParameterFault{false,
                          formatted("the ident number is 0x{:04X}, not 0x{:04X} (native_bus.ident_number sets it)",
                                    station.settings().ident_number, ident)};
  }
  if (const std::size_t size = user_parameter_bytes(station.rack());
      user.size() != size && user.size() != fewest_user_parameter_bytes(station.rack()))
    return ParameterFault{false, formatted("the rack takes {} bytes of user parameters, not {}", size, user.size())};
  if ((data[0] & 0x07) != 0) return ParameterFault{true, "reserved bits are set in the first byte"};
  if ((user[0] & 0x3B) != 0 || (user[1] & 0xFE) != 0 || (user[2] & 0xF8) != 0)
    return ParameterFault{true, "it has no alarms, publisher, isochronous mode or structured parameters"};
  const bool watched = (data[0] & 0x08) != 0;
  if (watched && (data[1] == 0 || data[2] == 0)) return ParameterFault{false, "a watchdog factor is 0"};
  for (std::size_t offset = 3; offset < own_parameter_bytes; ++offset) {
    if (user[offset] > 1)
      return ParameterFault{false, formatted("user parameter {} takes 0 or 1, not {}", offset, user[offset])};
  }
  const Duration watchdog_base = (user[0] & 0x04) != 0 ? 1ms : 10ms;
  return Parameters{.watchdog = watched ? watchdog_base * data[1] * data[2] : 0s,
                    .groups = data[6],
                    .may_sync = (data[0] & 0x20) != 0,
                    .may_freeze = (data[0] & 0x10) != 0,
                    .dpv1 = (user[0] & 0x80) != 0,
                    .big_endian = user[3] != 0,
                    .hot_swap_off = user[4] != 0,
                    .holds_outputs = user[5] != 0};
}

}  // namespace crevisim::profibus
