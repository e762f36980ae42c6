#include "files/plant/listen.hpp"

#include "files/profile/common.hpp"

namespace crevisim::plant {

Listen Listen::over(const Listen& fallback) const {
  const auto either = [](const auto& own, const auto& other) { return own ? own : other; };
  return {either(bind, fallback.bind),
          either(tcp, fallback.tcp),
          either(udp, fallback.udp),
          either(rtu_over_tcp, fallback.rtu_over_tcp),
          either(http, fallback.http),
          either(serial, fallback.serial),
          either(serial_mode, fallback.serial_mode),
          either(cclink, fallback.cclink),
          either(enip, fallback.enip),
          either(ethercat, fallback.ethercat),
          either(profibus, fallback.profibus),
          either(socket, fallback.socket),
          either(tcp_gateway, fallback.tcp_gateway),
          either(serial_echo, fallback.serial_echo),
          either(rs485, fallback.rs485)};
}

std::vector<Transport> Listen::native_buses() const {
  std::vector<Transport> buses;
  if (cclink == true) buses.push_back(Transport::cclink);
  if (enip == true) buses.push_back(Transport::enip);
  if (ethercat && !ethercat->empty()) buses.push_back(Transport::ethercat);
  if (profibus && profibus->on) buses.push_back(Transport::profibus);
  if (socket && socket->on) buses.push_back(Transport::socket);
  return buses;
}

Port parse_port(std::string_view text) {
  if (same_name(text, "off") || same_name(text, "false")) return {};
  const auto number = parse_integer(text);
  if (!number || *number < 0 || *number > UINT16_MAX) {
    fail("{} is no port; use 1 to 65535, 0 for any free one, or off", quote(text));
  }
  return {true, static_cast<std::uint16_t>(*number)};
}

SerialTarget parse_serial_target(std::string_view text) {
  text = trim(text);
  if (same_name(text, "off")) return {};
  if (same_name(text, "pty")) return {true, true};
  const bool pty = same_name(text.substr(0, 4), "pty:");
  const std::string_view path = text.substr(pty ? 4 : 0);
  if (path.empty() || printable(path) != path)
    fail("{} is no serial port; use pty, pty:LINK, a device's path, or off", quote(text));
  return {true, pty, std::string(path)};
}

std::string parse_interface(std::string_view text) {
  constexpr std::size_t longest_name = 15;
  text = trim(text);
  if (same_name(text, "off")) return "";
  if (text.empty() || text.size() > longest_name || printable(text) != text ||
      text.find_first_of(" /") != std::string_view::npos)
    fail("{} is no network interface; use a name that `ip link` lists, or off", quote(text));
  return std::string(text);
}

Echo parse_echo(std::string_view text) {
  if (same_name(text, "true") || same_name(text, "false")) return same_name(text, "true") ? Echo::on : Echo::off;
  return static_cast<Echo>(pick_name(text, echo_names, "echo setting"));
}

Transport parse_serial_mode(std::string_view text) {
  constexpr auto modes = std::to_array<std::string_view>({"rtu", "ascii"});
  return pick_name(text, modes, "serial mode") == 0 ? Transport::rtu : Transport::ascii;
}

Listen read_listen(const json::Field& field) {
  field.allow({"bind", "tcp", "udp", "rtu_over_tcp", "tcp_gateway", "http", "serial", "serial_mode", "serial_echo",
               "rs485", "cclink", "enip", "ethercat", "profibus", "socket"});
  Listen listen;
  const auto read = [&](std::string_view key, auto parse, auto& setting) {
    const auto value = field.find(key);
    if (!value) return;
    const std::string text = value->is_text() ? value->text() : value->dump();
    setting = value->blame([&] { return parse(text); });
  };
  if (const auto bind = field.find("bind")) listen.bind = profile::read_ip_address(*bind);
  read("tcp", parse_port, listen.tcp);
  read("udp", parse_port, listen.udp);
  read("rtu_over_tcp", parse_port, listen.rtu_over_tcp);
  read("tcp_gateway", parse_port, listen.tcp_gateway);
  read("serial_echo", parse_echo, listen.serial_echo);
  read("socket", parse_port, listen.socket);
  read("http", parse_port, listen.http);
  for (const std::string_view key : {"serial", "rs485", "profibus", "ethercat"}) {
    if (const auto name = field.find(key); name && !name->is_text())
      name->expected(key == "ethercat" ? "a network interface's name" : R"("pty", "pty:LINK" or a device's path)");
  }
  read("serial", parse_serial_target, listen.serial);
  read("rs485", parse_serial_target, listen.rs485);
  read("profibus", parse_serial_target, listen.profibus);
  read("ethercat", parse_interface, listen.ethercat);
  read("serial_mode", parse_serial_mode, listen.serial_mode);
  if (const auto on = field.find("cclink")) listen.cclink = on->boolean();
  if (const auto on = field.find("enip")) listen.enip = on->boolean();
  return listen;
}

}  // namespace crevisim::plant
