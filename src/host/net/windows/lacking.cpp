// What Windows does not have, and the ways round it.
#include "base/core/error.hpp"
#include "host/net/ethernet_socket.hpp"
#include "host/net/serial_port.hpp"

namespace crevisim::net {

bool has_virtual_ports() { return false; }

// NOLINTBEGIN(modernize-use-equals-default): the signatures are every platform's
std::unique_ptr<SerialPort> open_virtual_port(Loop& /*loop*/, const std::string& /*link*/, const LineSettings& /*line*/,
                                              Accept /*accept*/, std::function<void(std::uint32_t)> /*hear_baud*/,
                                              Complain /*complain*/) {
  fail(
      "Windows has no virtual serial ports (pty); make a pair of COM ports with com0com and name one of them, serve "
      "Modbus frames with --rtu-over-tcp PORT, or run crevisim in WSL");
}

EthernetSocket::EthernetSocket(Loop& /*loop*/, const std::string& /*interface*/, std::uint16_t /*ether_type*/,
                               Receive /*receive*/, Complain /*complain*/) {
  fail(
      "EtherCAT needs raw Ethernet, which Windows does not give; run crevisim in WSL or on a Linux machine, or leave "
      "the bus out with --ethercat off");
}
// NOLINTEND(modernize-use-equals-default)

EthernetSocket::~EthernetSocket() = default;

void EthernetSocket::send(ByteView /*frame*/) {}

}  // namespace crevisim::net
