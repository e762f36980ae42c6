#include "host/net/udp_socket.hpp"

#include <asio/ip/udp.hpp>

#include "host/net/datagrams.hpp"
#include "host/net/loop_core.hpp"
#include "host/net/socket_tricks.hpp"

namespace crevisim::net {

class UdpSocket::Socket : public std::enable_shared_from_this<Socket> {
 public:
  Socket(Loop::Core& loop, const Endpoint& endpoint, std::string_view option, Receive receive,
         const UdpOptions& options)
      : loop_(loop), socket_(loop.io()), receive_(std::move(receive)) {
    try {
      const auto address = to_asio<asio::ip::udp>(endpoint);
      socket_.open(address.protocol());
      prepare_datagram_socket(socket_.native_handle(), options.shared);
      socket_.non_blocking(true);
      socket_.set_option(asio::socket_base::broadcast(options.may_broadcast));
      if (!options.interface.empty()) hear_only(socket_.native_handle(), options.interface);
      socket_.bind(address);
      if (endpoint.address.is_any()) ask_for_local_address(socket_.native_handle(), endpoint.address.v6);
      endpoint_ = from_asio(socket_.local_endpoint());
    } catch (const std::system_error& error) {
      cannot_listen("UDP", endpoint, option, error.code());
    }
  }

  [[nodiscard]] Endpoint endpoint() const { return endpoint_; }

  void read() {
    socket_.async_wait(asio::socket_base::wait_read, [self = shared_from_this()](const std::error_code& /*problem*/) {
      self->loop_.turn([&] { self->take_datagram(); });
      if (self->socket_.is_open()) self->read();
    });
  }

  [[nodiscard]] Arrival last_from(const Endpoint& peer) const {
    const auto known = std::ranges::find(arrivals_, peer, &Arrival::peer);
    return known == arrivals_.end() ? Arrival{.peer = peer} : *known;
  }

  void send(ByteView datagram, const Arrival& to) { send_datagram(socket_.native_handle(), datagram, to); }

  void close() {
    std::error_code ignored;
    socket_.close(ignored);
  }

 private:
  void take_datagram() {
    std::array<std::uint8_t, 1472> input;  // What one Ethernet frame carries.
    const auto arrival = socket_.is_open() ? receive_datagram(socket_.native_handle(), input) : std::nullopt;
    if (!arrival) return;
    if (endpoint_.address.is_any()) remember(*arrival);
    loop_.data_arrived();
    receive_(ByteView(input).first(arrival->size), arrival->peer);
  }

  /// A reply must come from the address that was asked (RFC 1122, 4.1.3.5), or a connected client never sees it.
  void remember(const Arrival& arrival) {
    constexpr std::size_t most_peers = 256;
    if (const auto known = std::ranges::find(arrivals_, arrival.peer, &Arrival::peer); known != arrivals_.end()) {
      *known = arrival;
      return;
    }
    if (arrivals_.size() == most_peers) arrivals_.erase(arrivals_.begin());
    arrivals_.push_back(arrival);
  }

  Loop::Core& loop_;
  asio::basic_datagram_socket<asio::ip::udp, Executor> socket_;
  Endpoint endpoint_;
  Receive receive_;
  std::vector<Arrival> arrivals_;  ///< The latest from each peer, if the socket is bound to every address.
};

UdpSocket::UdpSocket(Loop& loop, const Endpoint& endpoint, std::string_view option, Receive receive,
                     const UdpOptions& options)
    : socket_(std::make_shared<Socket>(loop.core(), endpoint, option, std::move(receive), options)) {
  socket_->read();
}

UdpSocket::~UdpSocket() { socket_->close(); }

Endpoint UdpSocket::endpoint() const { return socket_->endpoint(); }

void UdpSocket::send(ByteView datagram, const Endpoint& peer) { socket_->send(datagram, socket_->last_from(peer)); }

void UdpSocket::send_from(const IpAddress& local, ByteView datagram, const Endpoint& peer) {
  socket_->send(datagram, {.peer = peer, .local = local});
}

IpAddress UdpSocket::address_asked_by(const Endpoint& peer) const { return socket_->last_from(peer).local; }

}  // namespace crevisim::net
