#include "host/http/client.hpp"

#include "base/core/callbacks.hpp"
#include "base/core/error.hpp"
#include "host/net/dialer.hpp"

namespace crevisim::http {
namespace {

constexpr std::uint16_t http_port = 80;
constexpr Duration longest_connect = 5s;

}  // namespace

Response fetch(net::Loop& loop, const Authority& server, Request request, std::optional<Duration> patience,
               const std::function<void(std::string_view)>& on_body) {
  const std::uint16_t port = server.port.value_or(http_port);
  const bool v6 = server.host.find(':') != std::string::npos;
  const std::string authority = v6 ? formatted("[{}]:{}", server.host, port) : formatted("{}:{}", server.host, port);
  request.headers["Host"] = authority;
  request.keep_alive = false;

  ResponseReader reader;
  Response response;
  std::string problem;
  bool finished = false;
  const auto finish = [&](const std::string& why) {
    if (std::exchange(finished, true)) return;
    problem = why;
    loop.stop();
  };
  Timer timeout(loop.timers(), [&] { finish("no answer came"); });
  const auto take = [&](ByteView bytes) {
    try {
      reader.add(bytes);
    } catch (const Error& error) {
      return finish(error.what());
    }
    if (on_body && reader.status() == 200) on_body(reader.take_body());
    response.body += reader.take_body();
    if (reader.complete()) finish("");
  };
  net::Dialer dialer(loop, net::Dialer::Protocol::tcp, server.host, port, longest_connect);
  dialer.open(
      [&](Wire& wire) {
        timeout.set(patience ? loop.timers().now() + *patience : never);
        wire.send(as_bytes(serialize(request)));
        return std::make_unique<Callbacks>(
            take, [&] { finish(on_body && reader.status() == 200 ? "" : "it closed the connection"); });
      },
      finish);
  loop.run();
  finished = true;
  if (!problem.empty())
    fail(Error::Kind::failed,
         "cannot reach a simulator at {}: {}; is one running, with that port for its panel and API?", authority,
         problem);
  response.status = reader.status();
  return response;
}

}  // namespace crevisim::http
