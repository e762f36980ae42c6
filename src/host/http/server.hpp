#pragma once

#include <functional>
#include <list>
#include <memory>

#include "host/http/message.hpp"
#include "host/net/tcp_server.hpp"

namespace crevisim::http {

class Connection;

/// The way to answer one request, now or later. It does nothing once the client has gone.
class Responder {
 public:
  explicit Responder(std::weak_ptr<Connection*> connection) : connection_(std::move(connection)) {}

  void respond(const Response& response) const;
  /// Keeps `work` until the response is sent, or the client has gone.
  void wait_for(std::shared_ptr<void> work) const;
  /// Sends the head, and gives the connection over to what `make` returns, which writes the body for as long as
  /// the client stays.
  void stream(const Response& head, const Accept& make) const;

 private:
  std::weak_ptr<Connection*> connection_;
};

class Server : Pinned {
 public:
  /// A client beyond these takes the place of the one that has been idle longest.
  static constexpr std::size_t most_connections = 128;
  /// For a whole request to arrive, and its response to be taken.
  static constexpr Duration patience = 60s;

  using Handler = std::function<void(const Request& request, const Responder& responder)>;

  /// Throws an Error if the port cannot be had.
  Server(net::Loop& loop, const Endpoint& endpoint, Handler handler, Complain complain);

  [[nodiscard]] Endpoint endpoint() const { return listener_.endpoint(); }

 private:
  friend class Connection;

  Scheduler& timers_;
  Handler handler_;
  std::list<Connection*> connections_;  ///< The one that was served last stands last.
  net::TcpServer listener_;
};

}  // namespace crevisim::http
