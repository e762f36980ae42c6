#include "files/profile/common.hpp"

namespace crevisim::profile {
namespace {

constexpr std::size_t longest_identifier = 64;
constexpr std::size_t longest_tag = 128;

std::string checked_identifier(std::string name, const json::Field& field) {
  const auto is_alphanumeric = [](char letter) { return std::isalnum(static_cast<unsigned char>(letter)) != 0; };
  const auto is_allowed = [&](char letter) {
    return is_alphanumeric(letter) || letter == '-' || letter == '_' || letter == '.';
  };
  if (name.empty() || name.size() > longest_identifier || !is_alphanumeric(name[0]) ||
      !std::ranges::all_of(name, is_allowed)) {
    field.reject("{} is no valid name: use up to {} ASCII letters and digits, with '-', '_' or '.' after the first",
                 quote(name), longest_identifier);
  }
  return name;
}

}  // namespace

std::string read_line(const json::Field& field, std::size_t most_bytes) {
  std::string text = field.text(most_bytes);
  if (printable(text) != text) field.expected("one line of text without control characters");
  return text;
}

std::string read_identifier(const json::Field& field) { return checked_identifier(field.text(), field); }

std::string identifier_key(const json::Field& field) { return checked_identifier(field.key(), field); }

std::optional<std::string> objection_to_tag(std::string_view tag) {
  constexpr auto reserved = std::to_array<std::string_view>(
      {"power", "field_power", "link", "dip", "run_switch", "reset_switch", "bridge", "traffic", "fired", "exit"});
  if (tag.size() > longest_tag)
    return formatted("the name {} is longer than the limit of {} bytes", quote(tag), longest_tag);
  if (tag.empty() || tag.find('/') != std::string::npos)
    return formatted("expected a name without '/', which parts a device from its signal, not {}", quote(tag));
  if (find_name(tag, reserved) || lower(tag).starts_with("led."))
    return formatted("the name {} is reserved; choose another tag", quote(tag));
  return std::nullopt;
}

std::string read_tag(const json::Field& field) {
  std::string tag = read_line(field, longest_tag);
  if (const auto why = objection_to_tag(tag)) field.reject("{}", *why);
  return tag;
}

std::string read_series(const json::Field& field) {
  std::string series = read_identifier(field);
  for (char& letter : series) letter = static_cast<char>(std::toupper(letter));
  return series;
}

Words read_words(const json::Field& field, std::size_t most) {
  Words words;
  for (const json::Field& item : field.one_or_more(most)) words.push_back(item.integer<std::uint16_t>());
  return words;
}

LevelRange read_raw_ends(const json::Field& field, LevelRange limits) {
  const auto ends = field.items(2, 2);
  const auto highest = static_cast<std::int64_t>(limits.high);
  const auto low = ends[0].integer<std::int64_t>(static_cast<std::int64_t>(limits.low), highest - 1);
  return {static_cast<double>(low), static_cast<double>(ends[1].integer<std::int64_t>(low + 1, highest))};
}

std::uint16_t read_modbus_address(const json::Field& field, std::uint16_t least) {
  const std::int64_t number = parse_integer(field.is_text() ? field.text() : field.dump()).value_or(0);
  if (const std::int64_t address = number % 100'000 - 1;
      number > 100'000 && number < 500'000 && address <= 0xFFFF && address >= 0)
    field.reject("{} looks like a Modicon number; write its address, {}", number, address);
  return field.integer<std::uint16_t>(least);
}

IpAddress read_ip_address(const json::Field& field) {
  const auto address = parse_ip_address(field.text());
  if (!address) field.expected(R"(an IP address such as "127.0.0.1")");
  return *address;
}

IpAddress read_ipv4_address(const json::Field& field) {
  const auto address = parse_ip_address(field.text());
  if (!address || address->v6) field.expected(R"(an IPv4 address such as "192.168.100.100", without leading zeros)");
  return *address;
}

std::uint16_t id_in_model(const json::Field& entry) {
  if (const auto id = entry.find("id")) return id->integer<std::uint16_t>();
  const std::string model = entry["model"].text();
  const auto id = model.size() >= 4 ? parse_integer("0x" + model.substr(model.size() - 4)) : std::nullopt;
  if (!id) entry.reject(R"(the key "id" is needed, because {} does not end in four hexadecimal digits)", quote(model));
  return static_cast<std::uint16_t>(*id);
}

}  // namespace crevisim::profile
