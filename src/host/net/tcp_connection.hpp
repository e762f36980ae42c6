#pragma once

#include <asio/ip/tcp.hpp>

#include "host/net/loop_core.hpp"

namespace crevisim::net {

using TcpSocket = asio::basic_stream_socket<asio::ip::tcp, Executor>;

/// Either end of a TCP connection. It keeps itself alive until it is shut. It reads nothing while the peer
/// leaves what was sent unread, so neither buffer can grow.
class TcpConnection final : public Wire, public Sender, public std::enable_shared_from_this<TcpConnection> {
 public:
  TcpConnection(Loop::Core& loop, TcpSocket socket);

  void start(const Accept& accept);
  /// Closes the socket and destroys the receiver, at once. The caller holds a reference.
  void shut();

  void send(ByteView bytes) override;
  void end(Ending how) override;
  void hold_input(bool held) override;
  [[nodiscard]] std::size_t backlog() const override { return unsent_; }
  [[nodiscard]] bool abandoned() const override;
  [[nodiscard]] Heed heed() override;
  [[nodiscard]] Endpoint peer() const override { return peer_; }
  [[nodiscard]] Endpoint local() const override;

 private:
  enum class State : std::uint8_t { open, ending, shut };

  [[nodiscard]] bool may_read() const;
  void read() override;
  bool read_at_once() override;
  void received(const std::error_code& problem, std::size_t size);
  std::size_t write_at_once(ByteView bytes);
  void flush() override;
  void shut_later();

  Loop::Core& loop_;
  TcpSocket socket_;
  NativeSocket descriptor_;
  Endpoint peer_;
  std::shared_ptr<TcpConnection> self_;
  std::unique_ptr<Receiver> receiver_;
  std::array<std::uint8_t, 4096> input_{};
  Bytes output_;  ///< It only grows, because a copy costs less than an insert.
  std::size_t unsent_ = 0;
  Timer linger_;
  State state_ = State::open;
  bool reading_ = false;
  bool awaiting_room_ = false;
  bool gathering_ = false;  ///< Inside the receiver, whose replies all go out in one write.
  bool held_ = false;
  bool input_over_ = false;
  bool probed_ = false;
};

}  // namespace crevisim::net
