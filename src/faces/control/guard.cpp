#include "faces/control/guard.hpp"

#include <random>

#include "base/core/endpoint.hpp"
#include "base/core/error.hpp"
#include "base/core/text.hpp"

namespace crevisim::control {
namespace {

std::string new_token() {
  std::random_device entropy;
  return formatted("{:08x}{:08x}{:08x}{:08x}", entropy(), entropy(), entropy(), entropy());
}

/// Takes as long for a near miss as for a far one.
bool is_same_secret(std::string_view given, std::string_view secret) {
  unsigned difference = given.size() == secret.size() ? 0 : 1;
  for (std::size_t i = 0; i < given.size(); ++i)
    difference |= static_cast<unsigned char>(given[i] ^ secret[i % secret.size()]);
  return difference == 0;
}

bool names_this_machine(std::string_view host) {
  const auto authority = http::parse_authority(host);
  const auto address = authority ? parse_ip_address(authority->host) : std::nullopt;
  return address && address->is_loopback();
}

std::string_view presented_token(const http::Request& request, const http::Query& query) {
  constexpr std::string_view scheme = "bearer ";
  const std::string_view header = request.header("authorization").value_or("");
  if (lower(header).starts_with(scheme)) return trim(header.substr(scheme.size()));
  const auto in_url = query.find("token");
  return in_url == query.end() ? std::string_view() : in_url->second;
}

}  // namespace

void check_token(std::string_view token) {
  const auto is_visible = [](char letter) { return letter > ' ' && letter < '\x7F'; };
  if (token.size() > 512 || !std::ranges::all_of(token, is_visible))
    fail("a token is up to 512 visible ASCII characters, without spaces");
}

Guard::Guard(bool on_loopback, std::string token)
    : on_loopback_(on_loopback), token_(token.empty() && !on_loopback ? new_token() : std::move(token)) {}

std::optional<http::Response> Guard::refusal(const http::Request& request, const http::Query& query) const {
  if (!token_.empty() && !is_same_secret(presented_token(request, query), token_)) {
    http::Response response =
        http::error_response(401,
                             "this needs the simulator's token, as \"Authorization: Bearer "
                             "TOKEN\" or ?token=TOKEN; it is the one from --token, or the one printed at start");
    response.headers["WWW-Authenticate"] = "Bearer";
    return response;
  }
  if (!on_loopback_) return std::nullopt;
  const auto host = request.header("host");
  if (host && !names_this_machine(*host)) {
    return http::error_response(403,
                                formatted("the host {} is not this machine; use 127.0.0.1 or localhost", quote(*host)));
  }
  const auto origin = request.header("origin");
  if (origin && (!host || !same_name(*origin, formatted("http://{}", *host)))) {
    return http::error_response(
        403, formatted("a page from {} may not use this API; only the simulator's own may", quote(*origin)));
  }
  return std::nullopt;
}

}  // namespace crevisim::control
