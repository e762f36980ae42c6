#include "rig/harness/datagram_server.hpp"

namespace crevisim::harness {

Session* DatagramServer::session_for(const Endpoint& peer) {
  Session* idle = nullptr;
  for (Correspondent& correspondent : correspondents_) {
    Session& session = correspondent.session();
    if (session.client().peer == peer) return &session;
    if (!session.has_replies_waiting()) idle = &session;
  }
  if (idle == nullptr && correspondents_.size() < most_waiting_peers)
    idle = &correspondents_.emplace_back(*this).session();
  if (idle != nullptr) idle->turn_to(peer);
  return idle;
}

void DatagramServer::receive(ByteView datagram, const Endpoint& peer) {
  if (!harness_.gate().responder().admits(peer, harness_.now())) return;
  if (Session* const session = session_for(peer)) {
    session->receive(datagram);
  } else {
    harness_.notice(Severity::warning,
                    formatted("lost a UDP request: replies are waiting for {} other peers", most_waiting_peers));
  }
}

}  // namespace crevisim::harness
