#pragma once

#include <map>

#include "buses/enip/items.hpp"
#include "buses/enip/objects.hpp"

namespace crevisim::enip {

/// An EtherNet/IP adapter: encapsulation and sessions, in front of the objects and connections.
/// docs/devices/ethernet-ip.md has its rules.
class Target final : public NativeBus {
 public:
  Target(station::Station station, BusOutlet& outlet);

  BusOutcome receive(const BusRoute& route, ByteView message, Time now) override;
  void restart() override;
  void forget() override;
  [[nodiscard]] Time next_deadline() const override;
  void advance(Time now) override;

  void stream_began(std::uint64_t stream, Time now) override { streams_[stream].last_heard = now; }
  void stream_ended(std::uint64_t stream) override;
  [[nodiscard]] std::size_t message_size(ByteView bytes) const override;

 private:
  struct Stream {
    std::uint32_t session = 0;
    Time last_heard;
  };

  struct Message;

  BusOutcome list(const Message& message);
  BusOutcome serve_stream(Message& message, Stream& stream);
  BusOutcome register_session(Message& message, Stream& stream);
  BusOutcome send_unconnected(const Message& message, const std::vector<Item>& items);
  BusOutcome send_connected(const Message& message, const std::vector<Item>& items);
  Reply route_request(Request& request, const Originator& originator, Time now, const Connections::Connection*& opened);
  void reply(const Message& message, std::uint32_t status, ByteView data);
  BusOutcome refuse(const Message& message, std::uint32_t status, std::string_view why, ByteView data = {});

  station::Station station_;
  BusOutlet& outlet_;
  Connections connections_;
  Objects objects_;
  std::map<std::uint64_t, Stream> streams_;
  std::uint32_t last_session_ = 0;
};

}  // namespace crevisim::enip
