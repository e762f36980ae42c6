#include "host/http/url.hpp"

#include "base/core/bytes.hpp"
#include "base/core/format.hpp"
#include "base/core/text.hpp"

namespace crevisim::http {
namespace {

std::string percent_decoded(std::string_view text, bool plus_is_space) {
  std::string decoded;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '%' && i + 2 < text.size() && hex_digit(text[i + 1]) >= 0 && hex_digit(text[i + 2]) >= 0) {
      decoded += static_cast<char>(16 * hex_digit(text[i + 1]) + hex_digit(text[i + 2]));
      i += 2;
    } else {
      decoded += plus_is_space && text[i] == '+' ? ' ' : text[i];
    }
  }
  return decoded;
}

/// Cuts the query off `text`.
Query take_query(std::string_view& text) {
  Query query;
  const std::size_t mark = text.find('?');
  if (mark == std::string_view::npos) return query;
  for (const std::string_view pair : split(text.substr(mark + 1), '&')) {
    const std::size_t equals = std::min(pair.find('='), pair.size());
    if (!pair.empty())
      query[percent_decoded(pair.substr(0, equals), true)] =
          percent_decoded(pair.substr(std::min(equals + 1, pair.size())), true);
  }
  text = text.substr(0, mark);
  return query;
}

}  // namespace

Target parse_target(std::string_view target) {
  Target parsed{.query = take_query(target)};
  for (const std::string_view segment : split(target, '/')) {
    if (!segment.empty()) parsed.segments.push_back(percent_decoded(segment, false));
  }
  return parsed;
}

std::optional<Authority> parse_authority(std::string_view text) {
  const bool bracketed = text.starts_with('[');
  const std::size_t end = bracketed ? text.find(']') : std::min(text.find(':'), text.size());
  if (end == std::string_view::npos) return std::nullopt;
  Authority authority{std::string(bracketed ? text.substr(1, end - 1) : text.substr(0, end))};
  const std::string_view rest = text.substr(end + (bracketed ? 1 : 0));
  if (authority.host.empty() || printable(authority.host) != authority.host) return std::nullopt;
  if (rest.empty()) return authority;
  const auto port = rest.starts_with(':') ? parse_integer(rest.substr(1)) : std::nullopt;
  if (!port || *port < 1 || *port > UINT16_MAX) return std::nullopt;
  authority.port = static_cast<std::uint16_t>(*port);
  return authority;
}

std::optional<Url> parse_url(std::string_view text) {
  text = trim(text);
  const std::size_t colon = text.find("://");
  if (colon == std::string_view::npos) return std::nullopt;
  Url url{.scheme = lower(text.substr(0, colon))};
  text.remove_prefix(colon + 3);
  url.query = take_query(text);
  const std::size_t slash = std::min(text.find('/'), text.size());
  url.authority = text.substr(0, slash);
  url.path = percent_decoded(text.substr(slash), false);
  return url;
}

std::string percent_encoded(std::string_view text) {
  std::string encoded;
  for (const char letter : text) {
    const auto byte = static_cast<unsigned char>(letter);
    const bool plain =
        byte < 0x80 && (std::isalnum(byte) != 0 || std::string_view("-._~").find(letter) != std::string_view::npos);
    encoded += plain ? std::string(1, letter) : formatted("%{:02X}", byte);
  }
  return encoded;
}

}  // namespace crevisim::http
