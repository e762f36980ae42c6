#include "host/net/ethernet_socket.hpp"

#include <sys/socket.h>

#include <asio/posix/basic_stream_descriptor.hpp>

#include "base/core/format.hpp"
#include "base/core/text.hpp"
#include "host/net/loop_core.hpp"
#include "host/net/posix/raw_ethernet.hpp"

namespace crevisim::net {

class EthernetSocket::Socket : public std::enable_shared_from_this<Socket> {
 public:
  Socket(Loop::Core& loop, RawEthernet opened, std::string interface, std::uint16_t ether_type, Receive receive,
         Complain complain)
      : loop_(loop),
        socket_(loop.io(), opened.socket.release()),
        claim_(std::move(opened.claim)),
        interface_(std::move(interface)),
        ether_type_(ether_type),
        receive_(std::move(receive)),
        complain_(std::move(complain)),
        retry_(loop.timers(), [this] { attach(); }) {}

  void read() {
    socket_.async_wait(asio::posix::descriptor_base::wait_read,
                       [self = shared_from_this()](const std::error_code& /*problem*/) {
                         if (!self->socket_.is_open()) return;
                         self->loop_.turn([&] { self->take_frame(); });
                         if (self->socket_.is_open()) self->read();
                       });
  }

  void send(ByteView frame) { std::ignore = ::write(socket_.native_handle(), frame.data(), frame.size()); }

  void close() {
    std::error_code ignored;
    socket_.close(ignored);
    claim_ = os::Descriptor();
    retry_.cancel();
  }

 private:
  void take_frame() {
    const ssize_t size = ::recv(socket_.native_handle(), input_.data(), input_.size(), MSG_DONTWAIT);
    if (size < 0 && errno != EAGAIN && errno != EINTR) failed();
    if (size < 0) return;
    retry_.cancel();
    down_ = false;
    loop_.data_arrived();
    receive_(ByteView(input_).first(static_cast<std::size_t>(size)));
  }

  void failed() {
    if (!std::exchange(down_, true))
      complain_(formatted("the interface {0} is down; `sudo ip link set {0} up` brings it up", printable(interface_)));
    retry_.set_after(500ms);
  }

  /// An interface that is made anew is another one, whatever its name.
  void attach() {
    attach_to_interface(socket_.native_handle(), interface_, ether_type_);
    retry_.set_after(500ms);
  }

  Loop::Core& loop_;
  asio::posix::basic_stream_descriptor<Executor> socket_;
  os::Descriptor claim_;
  std::string interface_;
  std::uint16_t ether_type_;
  Receive receive_;
  Complain complain_;
  Timer retry_;
  std::array<std::uint8_t, 1514> input_{};
  bool down_ = false;
};

EthernetSocket::EthernetSocket(Loop& loop, const std::string& interface, std::uint16_t ether_type, Receive receive,
                               Complain complain)
    : socket_(std::make_shared<Socket>(loop.core(), open_raw_ethernet(interface, ether_type), interface, ether_type,
                                       std::move(receive), std::move(complain))) {
  socket_->read();
}

EthernetSocket::~EthernetSocket() { socket_->close(); }

void EthernetSocket::send(ByteView frame) { socket_->send(frame); }

}  // namespace crevisim::net
