#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace crevisim::http {

using Query = std::map<std::string, std::string, std::less<>>;

/// A request's target, decoded.
struct Target {
  std::vector<std::string> segments;
  Query query;
};
Target parse_target(std::string_view target);

struct Authority {
  std::string host;  ///< An IPv6 address is without its brackets.
  std::optional<std::uint16_t> port;
};
/// "HOST" or "HOST:PORT"; nothing if it is neither.
std::optional<Authority> parse_authority(std::string_view text);

struct Url {
  std::string scheme;
  std::string authority;
  std::string path;
  Query query;
};
/// Nothing if there is no "://".
std::optional<Url> parse_url(std::string_view text);

std::string percent_encoded(std::string_view text);

}  // namespace crevisim::http
