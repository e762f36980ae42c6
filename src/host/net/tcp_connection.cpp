#include "host/net/tcp_connection.hpp"

#include <cstring>

#include "host/net/socket_tricks.hpp"

namespace crevisim::net {
namespace {

/// How long a peer gets to take the last bytes and close its own side.
constexpr Duration longest_linger = 2s;

}  // namespace

TcpConnection::TcpConnection(Loop::Core& loop, TcpSocket socket)
    : loop_(loop),
      socket_(std::move(socket)),
      descriptor_(socket_.native_handle()),
      linger_(loop.timers(), [this] { shut_later(); }) {
  std::error_code ignored;
  peer_ = from_asio(socket_.remote_endpoint(ignored));
  // Both as the Modbus/TCP implementation guide recommends (4.3.2).
  socket_.set_option(asio::ip::tcp::no_delay(true), ignored);
  socket_.set_option(asio::socket_base::keep_alive(true), ignored);
  socket_.non_blocking(true, ignored);
}

void TcpConnection::start(const Accept& accept) {
  self_ = shared_from_this();
  receiver_ = accept(*this);
  read();
}

bool TcpConnection::may_read() const {
  return !reading_ && !awaiting_room_ && state_ != State::shut && (!held_ || state_ != State::open);
}

bool TcpConnection::read_at_once() {
  if (!may_read()) return false;
  std::error_code problem;
  const std::size_t size = socket_.read_some(asio::buffer(input_), problem);
  if (problem == asio::error::would_block) return false;
  reading_ = true;
  loop_.turn([&] { received(problem, size); });
  return true;
}

void TcpConnection::read() {
  if (!may_read()) return;
  reading_ = true;
  socket_.async_read_some(asio::buffer(input_),
                          [self = shared_from_this()](const std::error_code& problem, std::size_t size) {
                            self->loop_.turn([&] { self->received(problem, size); });
                          });
}

void TcpConnection::received(const std::error_code& problem, std::size_t size) {
  if (problem) {
    // reading_ stays set, because nothing more can come.
    input_over_ = true;
    if (problem != asio::error::eof || state_ != State::open || !receiver_->outlasts_input()) shut();
    return;
  }
  if (state_ == State::open) {
    loop_.data_arrived();
    gathering_ = true;
    receiver_->receive(ByteView(input_).first(size));
    gathering_ = false;
  }
  reading_ = false;
  if (unsent_ == 0 && state_ == State::open) return read();
  loop_.flush_soon(shared_from_this());
}

void TcpConnection::send(ByteView bytes) {
  if (state_ != State::open) return;
  if (!gathering_ && unsent_ == 0) bytes = bytes.subspan(write_at_once(bytes));
  if (unsent_ + bytes.size() > output_.size()) output_.resize(unsent_ + bytes.size());
  std::copy_n(bytes.data(), bytes.size(), output_.data() + std::exchange(unsent_, unsent_ + bytes.size()));
  if (!gathering_) flush();
}

std::size_t TcpConnection::write_at_once(ByteView bytes) {
  std::error_code ignored;  // flush() meets it again.
  return socket_.write_some(asio::buffer(bytes.data(), bytes.size()), ignored);
}

void TcpConnection::flush() {
  if (awaiting_room_ || state_ == State::shut) return;
  std::error_code problem;
  if (unsent_ > 0) {
    const std::size_t sent = socket_.write_some(asio::buffer(output_, unsent_), problem);
    unsent_ -= sent;
    if (unsent_ > 0) std::memmove(output_.data(), output_.data() + sent, unsent_);
  }
  if (problem && problem != asio::error::would_block) return shut_later();
  if (unsent_ == 0) {
    // Closing outright with input unread would send a reset, which can destroy the last reply.
    if (state_ == State::ending) socket_.shutdown(TcpSocket::shutdown_send, problem);
    if (state_ == State::ending && input_over_) shut_later();
    return;
  }
  awaiting_room_ = true;
  socket_.async_wait(TcpSocket::wait_write,
                     [self = shared_from_this()](const std::error_code& /*flush() will see it*/) {
                       self->loop_.turn([&] {
                         self->awaiting_room_ = false;
                         self->flush();
                         if (self->state_ == State::open && self->unsent_ == 0) self->receiver_->drained();
                         self->read();
                       });
                     });
}

void TcpConnection::end(Ending how) {
  if (state_ != State::open) return;
  if (how == Ending::reset) {
    flush();
    std::error_code ignored;
    socket_.set_option(asio::socket_base::linger(true, 0), ignored);
    return shut_later();
  }
  state_ = State::ending;
  linger_.set_after(longest_linger);
  flush();
  read();
}

void TcpConnection::hold_input(bool held) {
  held_ = held;
  read();
}

bool TcpConnection::abandoned() const { return state_ == State::shut || peer_has_left(descriptor_); }

Heed TcpConnection::heed() {
  if (state_ == State::shut) return Heed::gone;
  if (!peer_has_stopped_sending(descriptor_)) return Heed::listening;
  if (!std::exchange(probed_, true)) probe_peer(descriptor_);
  const Heed heed = outcome_of_probe(descriptor_);
  if (heed == Heed::gone) shut_later();
  return heed;
}

Endpoint TcpConnection::local() const {
  std::error_code ignored;
  return from_asio(socket_.local_endpoint(ignored));
}

void TcpConnection::shut_later() {
  if (std::exchange(state_, State::shut) == State::shut) return;
  std::error_code ignored;
  socket_.close(ignored);
  asio::post(loop_.io(), [self = shared_from_this()] { self->loop_.turn([&] { self->shut(); }); });
}

void TcpConnection::shut() {
  state_ = State::shut;
  linger_.cancel();
  std::error_code ignored;
  if (unsent_ > 0) socket_.write_some(asio::buffer(output_, unsent_), ignored);
  socket_.close(ignored);
  receiver_.reset();
  self_.reset();
}

}  // namespace crevisim::net
