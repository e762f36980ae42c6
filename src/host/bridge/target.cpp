#include "host/bridge/target.hpp"

#include "base/core/error.hpp"
#include "base/os/advice.hpp"
#include "base/os/baud_rate.hpp"
#include "files/plant/listen.hpp"
#include "host/http/url.hpp"

namespace crevisim::bridge {
namespace {

void read_parameter(const std::string& key, const std::string& value, Target& target) {
  constexpr auto all =
      std::to_array<std::string_view>({"station", "timeout_ms", "poll_ms", "baud", "parity", "stop_bits", "echo"});
  const bool serial = is_serial(target.transport);
  const std::string_view name = all[pick_name(key, Names(all).first(serial ? all.size() : 3), "parameter")];
  const auto number = [&](std::int64_t least, std::int64_t most) {
    const auto given = parse_integer(value);
    if (!given || *given < least || *given > most)
      fail("{} is {}, but takes {} to {}", name, quote(value), least, most);
    return *given;
  };
  if (name == "station")
    target.station = static_cast<std::uint8_t>(serial ? number(1, modbus::last_station) : number(0, 255));
  if (name == "timeout_ms") target.timeout = std::chrono::milliseconds(number(1, 60'000));
  if (name == "poll_ms") target.poll_time = std::chrono::milliseconds(number(10, 3'600'000));
  if (name == "baud") target.line.baud = static_cast<std::uint32_t>(number(300, 921'600));
  if (name == "stop_bits") target.line.stop_bits = static_cast<std::uint8_t>(number(1, 2));
  if (name == "echo") target.echo = plant::parse_echo(value);
  if (name == "parity")
    target.line.parity =
        static_cast<Parity>(pick_name(value, std::to_array<std::string_view>({"none", "odd", "even"}), "parity"));
}

bool is_com_port(std::string_view name) {
  return name.size() > 3 && same_name(name.substr(0, 3), "com") && parse_integer(name.substr(3));
}

}  // namespace

Target parse_target(std::string_view text) {
  const auto url = http::parse_url(text);
  const auto authority = url ? http::parse_authority(url->authority) : std::nullopt;
  Target target{.url = printable(trim(text.substr(0, text.find('?'))))};
  if (url && url->scheme == "rtu" && url->authority.empty() && url->path.size() > 1) {
    target.transport = Transport::rtu;
    target.place = url->path;
  } else if (url && url->scheme == "rtu" && is_com_port(url->authority) && url->path.size() <= 1) {
    target.transport = Transport::rtu;
    target.place = url->authority;
  } else if (url && (url->scheme == "tcp" || url->scheme == "udp") && authority && url->path.size() <= 1) {
    target.transport = url->scheme == "tcp" ? Transport::tcp : Transport::udp;
    target.place = authority->host;
    target.port = authority->port.value_or(modbus::standard_port);
  } else {
    fail("{} is no address of hardware; write tcp://HOST:502, udp://HOST:502 or {}?baud=115200&station=1", quote(text),
         os::advice().serial_url);
  }
  for (const auto& [key, value] : url->query) read_parameter(key, value, target);
  os::check_baud_rate(target.line.baud);
  return target;
}

}  // namespace crevisim::bridge
