#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "base/core/bytes.hpp"
#include "base/core/pinned.hpp"

/// HTTP/1.1 messages to and from bytes. Boost.Beast does the work, in message.cpp alone.
namespace crevisim::http {

inline constexpr std::size_t most_header_bytes = 16384;
inline constexpr std::size_t most_body_bytes = std::size_t{1} << 20;

/// By name in lower case.
using Headers = std::map<std::string, std::string, std::less<>>;

struct Request {
  std::string method = "GET";
  std::string target;
  Headers headers;
  std::string body;
  bool keep_alive = true;

  [[nodiscard]] std::optional<std::string_view> header(std::string_view name) const {
    const auto found = headers.find(name);
    return found == headers.end() ? std::nullopt : std::optional<std::string_view>(found->second);
  }
};

struct Response {
  unsigned status = 200;
  Headers headers;
  std::string body;
};

/// With the body {"error": message}.
Response error_response(unsigned status, std::string_view message);

std::string serialize(const Request& request);
std::string serialize_head(const Response& response, bool keep_alive);
/// The head alone, of a response whose body lasts until the connection closes.
std::string serialize_stream_head(const Response& response);

class RequestReader : Pinned {
 public:
  struct Result {
    std::optional<Request> request;
    std::optional<Response> interim;  ///< To be sent now: "100 Continue".
    std::optional<Response> refusal;  ///< To be sent before closing.
  };

  RequestReader();
  ~RequestReader();

  void add(ByteView bytes) { buffer_ += as_text(bytes); }
  /// All empty while more bytes are needed.
  Result next();

 private:
  struct Parser;
  std::unique_ptr<Parser> parser_;
  std::string buffer_;
};

class ResponseReader : Pinned {
 public:
  ResponseReader();
  ~ResponseReader();

  /// Throws an Error if the bytes are not HTTP.
  void add(ByteView bytes);
  /// 0 until the head is complete.
  [[nodiscard]] unsigned status() const;
  [[nodiscard]] bool complete() const;
  /// What has come of the body since the last call.
  std::string take_body();

 private:
  struct Parser;
  std::unique_ptr<Parser> parser_;
  std::string buffer_;
};

}  // namespace crevisim::http
