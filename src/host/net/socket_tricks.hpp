#pragma once

#include <string>

#include "core/wire.hpp"

/// What only Linux can do for a socket.
namespace crevisim::net {

/// A deaf listening socket drops every packet, so a client's connect() hangs as it does for a dead device.
void set_deaf(int socket, bool deaf);
/// Binds a socket to an interface. Where that is not allowed, the socket hears nothing rather than everything.
void hear_only(int socket, const std::string& interface);
/// The peer has closed or reset the connection, and has left nothing to read.
bool peer_has_left(int socket);
/// The same, whatever is left to read.
bool peer_has_stopped_sending(int socket);

/// A peer that has closed looks like one that has only shut down its sending side, until something is sent to it.
/// This sends a byte of urgent data, which is no part of the stream that a client reads.
void probe_peer(int socket);
/// A reset says that it has gone, and an acknowledgement that it listens.
Heed outcome_of_probe(int socket);

}  // namespace crevisim::net
