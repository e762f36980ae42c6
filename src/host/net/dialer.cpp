#include "host/net/dialer.hpp"

#include "host/net/tcp_connection.hpp"
#include "host/net/udp_socket.hpp"

namespace crevisim::net {
namespace {

constexpr Duration least_time_between_lookups = 5s;

class DatagramWire final : public Wire {
 public:
  DatagramWire(Loop& loop, const Endpoint& peer, const Accept& accept)
      : peer_(peer),
        socket_(loop, {.address = peer.address.is_loopback() ? peer.address : IpAddress{.v6 = peer.address.v6}}, "",
                [this](ByteView datagram, const Endpoint& sender) {
                  if (sender == peer_) receiver_->receive(datagram);
                }),
        receiver_(accept(*this)) {}

  void send(ByteView bytes) override { socket_.send(bytes, peer_); }
  [[nodiscard]] Endpoint peer() const override { return peer_; }

 private:
  Endpoint peer_;
  UdpSocket socket_;
  std::unique_ptr<Receiver> receiver_;
};

}  // namespace

class Dialer::Attempt : public std::enable_shared_from_this<Attempt> {
 public:
  Attempt(Dialer& dialer, Accept accept, Complain complain)
      : dialer_(&dialer),
        loop_(dialer.loop_),
        resolver_(loop_.core().io()),
        socket_(loop_.core().io()),
        accept_(std::move(accept)),
        complain_(std::move(complain)) {}

  void start() {
    if (!dialer_->stale_) return connect_soon();
    resolver_.async_resolve(dialer_->host_, std::to_string(dialer_->port_),
                            [self = shared_from_this()](const std::error_code& problem, const auto& found) {
                              std::vector<Endpoint> addresses;
                              for (const auto& entry : found) addresses.push_back(from_asio(entry.endpoint()));
                              self->unless_given_up([&] { self->resolved(problem, std::move(addresses)); });
                            });
  }

  void close_socket() {
    std::error_code ignored;
    socket_.close(ignored);
  }

  void give_up() {
    dialer_ = nullptr;
    resolver_.cancel();
    close_socket();
    if (const auto connection = connection_.lock()) connection->shut();
    datagrams_.reset();
  }

 private:
  template <class Step>
  void unless_given_up(const Step& step) {
    loop_.core().turn([&] {
      if (dialer_ != nullptr) step();
    });
  }

  /// While the name server fails, the addresses that it gave before go on being used.
  void resolved(const std::error_code& problem, std::vector<Endpoint> addresses) {
    if (!addresses.empty()) dialer_->addresses_ = std::move(addresses);
    if (dialer_->addresses_.empty()) return complain_(problem.message());
    dialer_->current_ = 0;
    dialer_->stale_ = false;
    dialer_->looked_up_ = loop_.timers().now();
    connect();
  }

  void connect_soon() {
    asio::post(loop_.core().io(), [self = shared_from_this()] { self->unless_given_up([&] { self->connect(); }); });
  }

  void connect() {
    const Endpoint peer = dialer_->addresses_[dialer_->current_];
    if (dialer_->protocol_ == Protocol::tcp) {
      dialer_->timeout_.set_after(dialer_->patience_);
      socket_.async_connect(to_asio<asio::ip::tcp>(peer), [self = shared_from_this()](const std::error_code& problem) {
        self->unless_given_up([&] { self->connected(problem); });
      });
      return;
    }
    try {
      datagrams_ = std::make_unique<DatagramWire>(loop_, peer, accept_);
    } catch (const std::runtime_error& error) {
      try_next(error.what());
    }
  }

  void connected(const std::error_code& problem) {
    dialer_->timeout_.cancel();
    if (problem && problem != asio::error::operation_aborted) return try_next(problem.message());
    if (!socket_.is_open()) return try_next("no answer to the attempt to connect");
    // On its own machine, a socket that is given the very port that it asks for connects to itself.
    std::error_code ignored;
    if (socket_.local_endpoint(ignored) == socket_.remote_endpoint(ignored)) return try_next("Connection refused");
    const auto connection = std::make_shared<TcpConnection>(loop_.core(), std::move(socket_));
    connection_ = connection;
    connection->start(accept_);
  }

  void try_next(const std::string& problem) {
    close_socket();
    dialer_->move_on();
    if (++tried_ == dialer_->addresses_.size()) return complain_(problem);
    connect_soon();
  }

  Dialer* dialer_;  ///< Null once it has given the attempt up.
  Loop& loop_;
  asio::ip::basic_resolver<asio::ip::tcp, Executor> resolver_;
  TcpSocket socket_;
  Accept accept_;
  Complain complain_;
  std::size_t tried_ = 0;
  std::weak_ptr<TcpConnection> connection_;
  std::unique_ptr<Wire> datagrams_;
};

Dialer::Dialer(Loop& loop, Protocol protocol, std::string host, std::uint16_t port, Duration patience)
    : loop_(loop),
      protocol_(protocol),
      host_(std::move(host)),
      port_(port),
      patience_(patience),
      timeout_(loop.timers(), [this] { attempt_->close_socket(); }) {
  // An address needs no resolver, and so no second thread.
  if (const auto address = parse_ip_address(host_)) addresses_.push_back({*address, port});
  stale_ = addresses_.empty();
}

void Dialer::open(Accept accept, Complain complain) {
  close();
  attempt_ = std::make_shared<Attempt>(*this, std::move(accept), std::move(complain));
  attempt_->start();
}

void Dialer::close() {
  timeout_.cancel();
  if (attempt_) std::exchange(attempt_, nullptr)->give_up();
}

void Dialer::move_on() {
  current_ = (current_ + 1) % addresses();
  if (current_ == 0 && looked_up_ <= loop_.timers().now() - least_time_between_lookups) stale_ = true;
}

}  // namespace crevisim::net
