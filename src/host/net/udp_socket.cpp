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
      self->take_datagrams();
      if (self->socket_.is_open()) self->read();
    });
  }

  [[nodiscard]] Arrival last_from(const Endpoint& peer) const {
    const auto known = std::ranges::find(arrivals_, peer, &Arrival::peer);
    return known == arrivals_.end() ? Arrival{.peer = peer} : *known;
  }

  void send(ByteView datagram, const Arrival& to) {
    if (!gathering_) return send_datagram(socket_.native_handle(), datagram, to);
    gathered_.insert(gathered_.end(), datagram.begin(), datagram.end());
    receivers_.emplace_back(to, datagram.size());
  }

  void close() {
    flush();
    std::error_code ignored;
    socket_.close(ignored);
  }

 private:
  /// Waking a peer costs more than serving it. So while several take turns, all that have asked are served first, and
  /// their replies then leave back to back.
  void take_datagrams() {
    constexpr int most_at_once = 32;
    bool more = true;
    for (int taken = 0; more && taken < most_at_once; ++taken)
      loop_.turn([&] { more = take_datagram() && gathering_; });
    flush();
  }

  bool take_datagram() {
    std::array<std::uint8_t, 1472> input;  // What one Ethernet frame carries.
    const auto arrival = socket_.is_open() ? receive_datagram(socket_.native_handle(), input) : std::nullopt;
    if (!arrival) return false;
    if (endpoint_.address.is_any()) remember(*arrival);
    if (std::exchange(last_peer_, arrival->peer) != arrival->peer) gathering_ = true;
    loop_.data_arrived();
    receive_(ByteView(input).first(arrival->size), arrival->peer);
    return true;
  }

  void flush() {
    gathering_ = false;
    ByteView rest = gathered_;
    for (const auto& [to, size] : receivers_) send(std::exchange(rest, rest.subspan(size)).first(size), to);
    gathered_.clear();
    receivers_.clear();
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
  Endpoint last_peer_;
  bool gathering_ = false;
  Bytes gathered_;
  std::vector<std::pair<Arrival, std::size_t>> receivers_;  ///< Of the gathered datagrams, with their sizes.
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
