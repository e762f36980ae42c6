#include "host/http/message.hpp"

#include <boost/version.hpp>

#if BOOST_VERSION < 108100  // From then on, its own view converts by itself.
#define BOOST_BEAST_USE_STD_STRING_VIEW
#endif
#include <boost/beast/http/parser.hpp>
#include <boost/beast/http/serializer.hpp>
#include <boost/beast/http/string_body.hpp>

#include "base/core/error.hpp"
#include "base/core/text.hpp"
#include "base/json/document.hpp"

namespace crevisim::http {
namespace {

namespace beast = boost::beast::http;
using boost::beast::error_code;

template <bool IsRequest>
std::string wire_form(beast::message<IsRequest, beast::string_body>& message, const Headers& headers) {
  for (const auto& [name, value] : headers) message.set(name, value);
  beast::serializer<IsRequest, beast::string_body> serializer(message);
  std::string text;
  error_code problem;
  while (!serializer.is_done() && !problem) {
    serializer.next(problem, [&](error_code& /*problem*/, const auto& buffers) {
      const std::size_t size = boost::asio::buffer_size(buffers);
      text.resize(text.size() + size);
      serializer.consume(
          boost::asio::buffer_copy(boost::asio::buffer(text.data() + text.size() - size, size), buffers));
    });
  }
  return text;
}

/// Takes what the parser can use from the front of `buffer`.
template <class Parser>
error_code feed(Parser& parser, std::string& buffer) {
  error_code problem;
  std::size_t used = 0;
  while (!problem && !parser.is_done() && used < buffer.size()) {
    used += parser.put(boost::asio::buffer(buffer.data() + used, buffer.size() - used), problem);
  }
  buffer.erase(0, used);
  if (problem != beast::error::need_more) return problem;
  // The parser sets no limit to a chunk's header line.
  return buffer.size() > most_header_bytes ? error_code(beast::error::header_limit) : error_code();
}

Response refusal_for(const error_code& problem) {
  if (problem == beast::error::body_limit)
    return error_response(413, formatted("the body is larger than the limit of {} bytes", most_body_bytes));
  if (problem == beast::error::header_limit)
    return error_response(431, formatted("the head is larger than the limit of {} bytes", most_header_bytes));
  return error_response(400, formatted("this is not HTTP/1.1 ({}); Modbus has a port of its own", problem.message()));
}

}  // namespace

Response error_response(unsigned status, std::string_view message) {
  return {status, {{"Content-Type", "application/json"}}, formatted("{{\"error\":{}}}\n", json::literal(message))};
}

std::string serialize(const Request& request) {
  beast::request<beast::string_body> message(beast::string_to_verb(request.method), request.target, 11, request.body);
  message.keep_alive(request.keep_alive);
  message.prepare_payload();
  return wire_form(message, request.headers);
}

std::string serialize_head(const Response& response, bool keep_alive) {
  beast::response<beast::string_body> message(static_cast<beast::status>(response.status), 11);
  message.keep_alive(keep_alive);
  if (response.status >= 200 && response.status != 204) message.content_length(response.body.size());
  return wire_form(message, response.headers);
}

std::string serialize_stream_head(const Response& response) {
  beast::response<beast::string_body> message(static_cast<beast::status>(response.status), 11);
  message.keep_alive(false);
  return wire_form(message, response.headers);
}

struct RequestReader::Parser : beast::request_parser<beast::string_body> {
  Parser() {
    header_limit(most_header_bytes);
    body_limit(most_body_bytes);
  }

  bool continued = false;
};

RequestReader::RequestReader() = default;
RequestReader::~RequestReader() = default;

RequestReader::Result RequestReader::next() {
  if (buffer_.empty()) return {};
  if (!parser_) parser_ = std::make_unique<Parser>();
  if (const error_code problem = feed(*parser_, buffer_)) return {.refusal = refusal_for(problem)};
  if (!parser_->is_done()) {
    const bool waits = parser_->is_header_done() && same_name(parser_->get()[beast::field::expect], "100-continue");
    return waits && !std::exchange(parser_->continued, true) ? Result{.interim = Response{100}} : Result();
  }
  auto message = std::exchange(parser_, nullptr)->release();
  Request request{.method = std::string(message.method_string()),
                  .target = std::string(message.target()),
                  .body = std::move(message.body()),
                  .keep_alive = message.keep_alive() && message.version() >= 11};
  for (const auto& field : message) {
    std::string& value = request.headers[lower(field.name_string())];
    value.append(value.empty() ? "" : ", ").append(field.value());
  }
  return {.request = std::move(request)};
}

struct ResponseReader::Parser : beast::response_parser<beast::string_body> {};

ResponseReader::ResponseReader() : parser_(std::make_unique<Parser>()) { parser_->body_limit(UINT64_MAX); }
ResponseReader::~ResponseReader() = default;

void ResponseReader::add(ByteView bytes) {
  constexpr std::uint64_t most_response_bytes = std::uint64_t{1} << 28;
  buffer_ += as_text(bytes);
  if (!parser_->is_header_done()) {
    // The head alone first, because the parser reserves whatever length it announces.
    error_code problem;
    buffer_.erase(0, parser_->put(boost::asio::buffer(buffer_), problem));
    if (problem == beast::error::need_more) return;
    if (problem) fail(Error::Kind::failed, "the answer is not HTTP ({})", problem.message());
    if (parser_->content_length().value_or(0) > most_response_bytes)
      fail(Error::Kind::failed, "the answer is too large");
  }
  if (const error_code problem = feed(*parser_, buffer_))
    fail(Error::Kind::failed, "the answer is not HTTP ({})", problem.message());
}

unsigned ResponseReader::status() const { return parser_->is_header_done() ? parser_->get().result_int() : 0; }

bool ResponseReader::complete() const { return parser_->is_done(); }

std::string ResponseReader::take_body() { return std::exchange(parser_->get().body(), {}); }

}  // namespace crevisim::http
