#include "wire/modbus/framer.hpp"

#include "wire/modbus/ascii.hpp"
#include "wire/modbus/mbap.hpp"
#include "wire/modbus/rtu.hpp"

namespace crevisim::modbus {

std::unique_ptr<Framer> make_framer(Transport transport) {
  if (has_mbap(transport)) return std::make_unique<MbapFramer>();
  if (transport == Transport::ascii) return std::make_unique<AsciiFramer>();
  return std::make_unique<RtuFramer>();
}

void put_frame(FrameBytes& frame, Transport transport, Header header, ByteView pdu) {
  if (has_mbap(transport)) {
    put_mbap_frame(frame.grow(mbap_size + pdu.size()), header, pdu);
  } else if (transport == Transport::ascii) {
    put_ascii_frame(frame, header.unit, pdu);
  } else {
    put_rtu_frame(frame, header.unit, pdu);
  }
}

}  // namespace crevisim::modbus
