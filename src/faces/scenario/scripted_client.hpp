#pragma once

#include <functional>
#include <memory>

#include "faces/scenario/scenario.hpp"
#include "rig/harness/session.hpp"

namespace crevisim::scenario {

/// What has come back for a step so far.
struct Received {
  enum class Kind : std::uint8_t { nothing, reply, garbled, closed };

  Kind kind = Kind::nothing;
  Bytes bytes;
  bool final = false;  ///< Waiting longer would not change it.
};

/// A scenario's own Modbus client. Its bytes take the same way as a socket's, framers and faults included.
class ScriptedClient final : private Wire {
 public:
  /// Connects at once. `stirred` is called when bytes arrive or the connection ends.
  ScriptedClient(harness::Harness& harness, Transport transport, std::function<void()> stirred);

  /// The device has refused or ended the connection.
  [[nodiscard]] bool closed() const { return closed_; }

  void send_request(ByteView pdu, std::optional<std::uint8_t> unit);
  void send_frame(ByteView bytes);
  /// The answer to the last request. Late replies to earlier ones are passed over where they can be told.
  [[nodiscard]] Received reply() const;
  /// The bytes that have come, which are final once there are `wanted`.
  [[nodiscard]] Received frame(std::size_t wanted) const;
  /// Forgets what has come.
  void consume() { inbox_.clear(); }

 private:
  void send(ByteView bytes) override;
  void end(Ending how) override;

  harness::Harness& harness_;
  Transport transport_;
  std::function<void()> stirred_;
  modbus::Header header_;
  Bytes request_;
  Bytes inbox_;
  bool closed_ = false;
  harness::Session session_;
};

}  // namespace crevisim::scenario
