// Reads 16 registers over and over, checks every reply, and prints the rate and the latencies as JSON.
//
//   load tcp|udp SECONDS IN_FLIGHT PERIOD_MS PORT...
//
// Each PORT gets a connection. With a period, each sends one request in each period, whatever has come back, and
// its latency counts from when it was due.
#include <algorithm>
#include <chrono>
#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "sockets.hpp"

namespace bench {
namespace {

using Clock = std::chrono::steady_clock;
using namespace std::chrono_literals;

class Connection {
 public:
  Connection(bool udp, int port) : socket_(::socket(AF_INET, udp ? SOCK_DGRAM : SOCK_STREAM, 0)) {
    const sockaddr_in address = loopback_port(port);
    require(::connect(socket_, reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0, "connect");
    send_at_once(socket_);
  }

  [[nodiscard]] int socket() const { return socket_; }
  [[nodiscard]] std::size_t in_flight() const { return sent_.size(); }

  void ask(std::size_t count, Clock::time_point now) {
    std::array<std::uint8_t, 256 * request_size> bytes;
    for (std::size_t i = 0; i < count; ++i, ++next_id_) {
      const std::array<std::uint8_t, request_size> request{static_cast<std::uint8_t>(next_id_ >> 8),
                                                           static_cast<std::uint8_t>(next_id_),
                                                           0,
                                                           0,
                                                           0,
                                                           6,
                                                           1,
                                                           3,
                                                           0,
                                                           0,
                                                           0,
                                                           registers_read};
      std::ranges::copy(request, &bytes[i * request_size]);
      sent_.push_back(now);
    }
    require(count == 0 || ::write(socket_, bytes.data(), count * request_size) > 0, "write");
  }

  /// Returns how many replies came.
  std::size_t collect(std::vector<float>& latencies_us) {
    const ssize_t size = ::read(socket_, &inbox_[held_], inbox_.size() - held_);
    require(size > 0, "read");
    const Clock::time_point now = Clock::now();
    held_ += static_cast<std::size_t>(size);
    const std::size_t count = held_ / reply_size;
    for (std::size_t i = 0; i < count; ++i) {
      require(!sent_.empty() && is_right(std::span(inbox_).subspan(i * reply_size, reply_size)), "a wrong reply");
      latencies_us.push_back(std::chrono::duration<float, std::micro>(now - sent_.front()).count());
      sent_.pop_front();
    }
    held_ -= count * reply_size;
    std::copy_n(&inbox_[count * reply_size], held_, inbox_.begin());
    return count;
  }

 private:
  [[nodiscard]] bool is_right(std::span<const std::uint8_t> reply) const {
    static constexpr auto after_id = [] {
      std::array<std::uint8_t, reply_size - 2> bytes{0, 0, 0, reply_size - 6, 1, 3, 2 * registers_read};
      for (std::size_t word = 0; word < registers_read; ++word)
        bytes[8 + 2 * word] = static_cast<std::uint8_t>(word + 1);
      return bytes;
    }();
    return (reply[0] << 8 | reply[1]) == static_cast<std::uint16_t>(next_id_ - sent_.size()) &&
           std::ranges::equal(reply.subspan(2), after_id);
  }

  int socket_;
  std::uint16_t next_id_ = 0;
  std::deque<Clock::time_point> sent_;
  std::array<std::uint8_t, 4096> inbox_{};
  std::size_t held_ = 0;
};

class Load {
 public:
  Load(bool udp, std::span<const std::string> ports) {
    for (std::size_t i = 0; i < ports.size(); ++i)
      watch(poller_, connections_.emplace_back(udp, std::stoi(ports[i])).socket(), i);
    latencies_us_.resize(1U << 22);  // Touched now, so that no page fault counts as latency.
  }

  void saturate(Clock::time_point end, std::size_t in_flight) {
    for (Connection& connection : connections_) connection.ask(in_flight, Clock::now());
    // A timeout would set a kernel timer for each wait, which costs a virtual machine as much as a request does.
    while (Clock::now() < end) collect(std::nullopt, true);
  }

  void pace(Clock::time_point end, Clock::duration period) {
    std::size_t turn = 0;
    for (Clock::time_point due = Clock::now(); due < end; due += period / connections_.size()) {
      do collect(0s, false);  // Sleeping for microseconds would cost more than it saves.
      while (Clock::now() < due);
      connections_[turn++ % connections_.size()].ask(1, due);
    }
  }

  /// A first request on each connection, so that accepting a thousand of them is not part of what is measured.
  void warm_up() {
    for (Connection& connection : connections_) connection.ask(1, Clock::now());
    while (unanswered() > 0) require(collect(5s, false), "no reply");
    latencies_us_.clear();
  }

  void report(double seconds) {
    const double rate = static_cast<double>(latencies_us_.size()) / seconds;
    while (unanswered() > 0 && collect(1s, false)) {
    }
    require(!latencies_us_.empty(), "no reply");
    std::ranges::sort(latencies_us_);
    std::printf(R"({"rate": %.0f, "p50_us": %.1f, "p99_us": %.1f, "max_us": %.1f, "lost": %zu})"
                "\n",
                rate, latencies_us_[latencies_us_.size() / 2], latencies_us_[latencies_us_.size() * 99 / 100],
                latencies_us_.back(), unanswered());
  }

 private:
  bool collect(std::optional<Clock::duration> patience, bool ask_again) {
    std::array<epoll_event, 64> events;
    const timespec timeout{.tv_sec = patience.value_or(0s) / 1s, .tv_nsec = (patience.value_or(0s) % 1s).count()};
    const int ready = ::epoll_pwait2(poller_, events.data(), events.size(), patience ? &timeout : nullptr, nullptr);
    for (int i = 0; i < ready; ++i) {
      Connection& connection = connections_[events[i].data.u64];
      const std::size_t answered = connection.collect(latencies_us_);
      if (ask_again) connection.ask(answered, Clock::now());
    }
    return ready > 0;
  }

  [[nodiscard]] std::size_t unanswered() const {
    std::size_t count = 0;
    for (const Connection& connection : connections_) count += connection.in_flight();
    return count;
  }

  int poller_ = ::epoll_create1(0);
  std::deque<Connection> connections_;
  std::vector<float> latencies_us_;
};

}  // namespace
}  // namespace bench

int main(int argc, char** argv) {
  using namespace bench;
  const std::vector<std::string> arguments(argv + 1, argv + argc);
  require(arguments.size() >= 5, "usage: load tcp|udp SECONDS IN_FLIGHT PERIOD_MS PORT...");
  const double seconds = std::stod(arguments[1]);
  const std::chrono::milliseconds period(std::stoi(arguments[3]));
  Load load(arguments[0] == "udp", std::span(arguments).subspan(4));
  load.warm_up();
  const Clock::time_point end =
      Clock::now() + std::chrono::duration_cast<Clock::duration>(std::chrono::duration<double>(seconds));
  if (period > 0ms) {
    load.pace(end, period);
  } else {
    load.saturate(end, std::min<std::size_t>(std::stoul(arguments[2]), 64));
  }
  load.report(seconds);
}
