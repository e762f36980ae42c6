#pragma once

#include <string>

#include "host/net/loop_core.hpp"

/// What each platform does for a socket in its own way.
namespace crevisim::net {

/// Before and after it is bound: connections that are dying do not hold the port, but another listener does.
void prepare_listener(NativeSocket socket, bool on_any_port);
void finish_listener(NativeSocket socket);
/// The same for UDP: nobody else can have the port, unless both share it.
void prepare_datagram_socket(NativeSocket socket, bool shared);
/// Binding has failed because this machine has no such address.
bool is_foreign_address(const std::error_code& problem);

/// A deaf listening socket drops every packet, so a client's connect() hangs as it does for a dead device.
/// Windows can only refuse the connection.
void set_deaf(NativeSocket socket, bool deaf);
/// Binds a socket to an interface. Where that is not allowed, the socket hears nothing rather than everything.
void hear_only(NativeSocket socket, const std::string& interface);
/// The peer has closed or reset the connection, and has left nothing to read.
bool peer_has_left(NativeSocket socket);
/// The same, whatever is left to read.
bool peer_has_stopped_sending(NativeSocket socket);

/// A peer that has closed looks like one that has only shut down its sending side, until something is sent to it.
/// This sends a byte of urgent data, which is no part of the stream that a client reads.
void probe_peer(NativeSocket socket);
/// A reset says that it has gone, and an acknowledgement that it listens.
Heed outcome_of_probe(NativeSocket socket);

}  // namespace crevisim::net
