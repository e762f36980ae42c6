#pragma once

#include <string>

#include "base/core/bytes.hpp"
#include "base/core/endpoint.hpp"
#include "base/core/level.hpp"
#include "base/json/field.hpp"

/// Values that several kinds of file have.
namespace crevisim::profile {

inline constexpr std::size_t longest_unit = 32;

/// One line of text without control characters, so that it can stand in any table or log.
std::string read_line(const json::Field& field, std::size_t most_bytes = 400);
/// ASCII letters, digits, '-', '_' and '.', so that it can stand in a URL, a file name or a metric.
std::string read_identifier(const json::Field& field);
/// The same for the key under which `field` stands.
std::string identifier_key(const json::Field& field);
/// A user's name for a signal, which no kind of device and no scenario gives another meaning.
std::string read_tag(const json::Field& field);
/// Why `tag` cannot be one, if it cannot.
std::optional<std::string> objection_to_tag(std::string_view tag);
/// A series' letter, in capitals.
std::string read_series(const json::Field& field);
/// One word or a list of them.
Words read_words(const json::Field& field, std::size_t most);
/// Two different whole numbers within `limits`, the lower first.
LevelRange read_raw_ends(const json::Field& field, LevelRange limits);
/// As on the wire, from `least` on.
std::uint16_t read_modbus_address(const json::Field& field, std::uint16_t least = 0);
IpAddress read_ip_address(const json::Field& field);
IpAddress read_ipv4_address(const json::Field& field);
/// The last four hexadecimal digits of a model's name, such as 0x12DF.
std::uint16_t id_in_model(const json::Field& entry);

}  // namespace crevisim::profile
