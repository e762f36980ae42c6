#include "files/plant/quirk_reader.hpp"

namespace crevisim::plant {

Quirks read_quirks(const json::Field& field, Names keys) {
  constexpr auto absences = std::to_array<std::string_view>({"exception", "zeros"});
  constexpr auto overflows = std::to_array<std::string_view>({"refuse", "drop_oldest"});
  constexpr auto wrong_baud = std::to_array<std::string_view>({"warn", "silence"});
  field.allow(keys);
  Quirks quirks;
  if (const auto value = field.find("read_past_image"))
    quirks.zeros_past_image = value->choice<int>(absences, "value") == 1;
  if (const auto value = field.find("absent_slot_data"))
    quirks.zeros_for_absent_data = value->choice<int>(absences, "value") == 1;
  if (const auto value = field.find("max_connections")) quirks.max_connections = value->integer<std::size_t>(1, 1000);
  if (const auto value = field.find("connection_overflow"))
    quirks.connection_overflow = value->choice<Presence::Overflow>(overflows, "value");
  if (const auto value = field.find("fc6_reply_padding"))
    quirks.fc6_reply_padding = value->integer<std::size_t>(0, modbus::max_pdu_size - 5);
  if (const auto value = field.find("boot_ms")) quirks.boot_time = value->milliseconds();
  if (const auto value = field.find("wrong_baud"))
    quirks.silent_on_wrong_baud = value->choice<int>(wrong_baud, "value") == 1;
  if (const auto value = field.find("response_us"))
    quirks.response_time = std::chrono::microseconds(value->integer<std::int64_t>(0, 60'000'000));
  if (const auto value = field.find("line_speed")) quirks.line_speed = value->boolean();
  if (const auto value = field.find("max_udp_peers")) quirks.max_udp_peers = value->integer<std::size_t>(1, 1000);
  return quirks;
}

}  // namespace crevisim::plant
