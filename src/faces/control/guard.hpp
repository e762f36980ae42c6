#pragma once

#include <optional>
#include <string>

#include "host/http/message.hpp"
#include "host/http/url.hpp"

namespace crevisim::control {

/// Decides who may use the API. Without a token, which is allowed on loopback alone, it keeps web pages out:
/// a foreign Origin is a page calling in, and a foreign Host is a page that has rebound its name to this machine.
class Guard {
 public:
  /// Makes up a token if none is given and the server is not on loopback.
  Guard(bool on_loopback, std::string token);

  [[nodiscard]] const std::string& token() const { return token_; }
  [[nodiscard]] std::optional<http::Response> refusal(const http::Request& request, const http::Query& query) const;

 private:
  bool on_loopback_;
  std::string token_;
};

/// Throws an Error unless `token` can stand in a header and a URL.
void check_token(std::string_view token);

}  // namespace crevisim::control
