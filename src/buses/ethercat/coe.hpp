#pragma once

#include <string>
#include <vector>

#include "base/core/format.hpp"
#include "base/core/octets.hpp"
#include "buses/ethercat/layout.hpp"
#include "buses/ethercat/object.hpp"

/// What the services of CANopen over EtherCAT share.
namespace crevisim::ethercat {

inline constexpr std::size_t mailbox_header_size = 6;
inline constexpr std::size_t coe_header_size = 2;

enum class CoeService : std::uint8_t { emergency = 1, sdo_request = 2, sdo_response = 3, sdo_information = 8 };

inline Writer coe_message(CoeService service) {
  Writer message;
  message.u16(static_cast<unsigned>(service) << 12);
  return message;
}

/// What a request has come to.
struct CoeAnswer {
  std::vector<Bytes> messages;
  std::string what;  ///< "upload of 0x1018:01"
  Abort abort = Abort::none;
};

}  // namespace crevisim::ethercat
