#include "host/bridge/way.hpp"

#include "base/core/error.hpp"
#include "host/net/dialer.hpp"
#include "host/net/serial_port.hpp"

namespace crevisim::bridge {
namespace {

constexpr Duration least_time_to_connect = 1s;

class SerialWay final : public Way {
 public:
  SerialWay(net::Loop& loop, const Target& target) : loop_(loop), path_(target.place), line_(target.line) {}

  void open(Accept accept, Complain complain) override {
    close();
    try {
      port_ = net::open_serial_device(loop_, path_, line_, accept, [](const std::string& /*the receiver knows*/) {});
    } catch (const Error& error) {
      complain(error.what());
    }
  }

  void close() override { port_.reset(); }

 private:
  net::Loop& loop_;
  std::string path_;
  LineSettings line_;
  std::unique_ptr<net::SerialPort> port_;
};

}  // namespace

std::unique_ptr<Way> way_to(net::Loop& loop, const Target& target) {
  using Protocol = net::Dialer::Protocol;
  if (is_serial(target.transport)) return std::make_unique<SerialWay>(loop, target);
  return std::make_unique<net::Dialer>(loop, target.transport == Transport::tcp ? Protocol::tcp : Protocol::udp,
                                       target.place, target.port, std::max(target.timeout, least_time_to_connect));
}

}  // namespace crevisim::bridge
