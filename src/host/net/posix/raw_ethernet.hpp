#pragma once

#include <cstdint>
#include <string>

#include "base/os/descriptor.hpp"

namespace crevisim::net {

/// A non-blocking packet socket for the frames of one EtherType on one interface.
struct RawEthernet {
  os::Descriptor socket;
  os::Descriptor claim;  ///< Keeps a second simulator off the interface.
};

/// Throws an Error that says what to do.
RawEthernet open_raw_ethernet(const std::string& interface, std::uint16_t ether_type);

/// Binds the socket to the interface that has this name now, and lets in frames to any address. False if there is none.
bool attach_to_interface(int socket, const std::string& interface, std::uint16_t ether_type);

}  // namespace crevisim::net
