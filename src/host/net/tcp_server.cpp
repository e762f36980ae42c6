#include "host/net/tcp_server.hpp"

#include "base/os/advice.hpp"
#include "host/net/socket_tricks.hpp"
#include "host/net/tcp_connection.hpp"

namespace crevisim::net {

class TcpServer::Listener : public std::enable_shared_from_this<Listener> {
 public:
  Listener(Loop::Core& loop, const Endpoint& endpoint, std::string_view option, Accept accept, Complain complain)
      : loop_(loop),
        acceptor_(loop.io()),
        accept_(std::move(accept)),
        complain_(std::move(complain)),
        retry_(loop.timers(), [this] { await_client(); }) {
    try {
      const auto address = to_asio<asio::ip::tcp>(endpoint);
      acceptor_.open(address.protocol());
      prepare_listener(acceptor_.native_handle(), endpoint.port == 0);
      acceptor_.bind(address);
      finish_listener(acceptor_.native_handle());
      acceptor_.listen();
      endpoint_ = from_asio(acceptor_.local_endpoint());
    } catch (const std::system_error& error) {
      cannot_listen("TCP", endpoint, option, error.code());
    }
  }

  [[nodiscard]] Endpoint endpoint() const { return endpoint_; }

  void set_deaf(bool deaf) {
    if (std::exchange(deaf_, deaf) != deaf) net::set_deaf(acceptor_.native_handle(), deaf);
  }

  void await_client() {
    acceptor_.async_accept([self = shared_from_this()](const std::error_code& problem, TcpSocket socket) {
      if (self->acceptor_.is_open()) self->loop_.turn([&] { self->accepted(problem, std::move(socket)); });
    });
  }

  void close() {
    std::error_code ignored;
    acceptor_.close(ignored);
    retry_.cancel();
    for (const auto& each : connections_) {
      if (const auto connection = each.lock()) connection->shut();
    }
  }

 private:
  void accepted(const std::error_code& problem, TcpSocket socket) {
    if (problem) {
      // Mostly the lack of descriptors. The client waits in the kernel's queue, and trying again at once would spin.
      complain_("cannot accept a connection on " + to_string(endpoint_) + ": " + problem.message() +
                (problem == asio::error::no_descriptors
                     ? "; the open-file limit is too low, so " + std::string(os::advice().more_files)
                     : ""));
      retry_.set_after(50ms);
      return;
    }
    const auto connection = std::make_shared<TcpConnection>(loop_, std::move(socket));
    std::erase_if(connections_, [](const auto& each) { return each.expired(); });
    connections_.push_back(connection);
    connection->start(accept_);
    await_client();
  }

  Loop::Core& loop_;
  asio::basic_socket_acceptor<asio::ip::tcp, Executor> acceptor_;
  Endpoint endpoint_;
  Accept accept_;
  Complain complain_;
  std::vector<std::weak_ptr<TcpConnection>> connections_;
  Timer retry_;
  bool deaf_ = false;
};

TcpServer::TcpServer(Loop& loop, const Endpoint& endpoint, std::string_view option, Accept accept, Complain complain)
    : listener_(std::make_shared<Listener>(loop.core(), endpoint, option, std::move(accept), std::move(complain))) {
  listener_->await_client();
}

TcpServer::~TcpServer() { listener_->close(); }

Endpoint TcpServer::endpoint() const { return listener_->endpoint(); }

void TcpServer::set_deaf(bool deaf) { listener_->set_deaf(deaf); }

}  // namespace crevisim::net
