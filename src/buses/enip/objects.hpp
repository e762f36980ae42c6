#pragma once

#include "buses/enip/connections.hpp"

namespace crevisim::enip {

/// The adapter's CIP objects, as the GN-9289 manual lists them (pages 51 to 65).
class Objects {
 public:
  static constexpr std::chrono::seconds usual_idle_timeout = 120s;

  Objects(station::Station station, Connections& connections) : station_(station), connections_(&connections) {}

  /// Any service but those of the connection manager.
  Reply serve(const Request& request, Time now);
  /// Attributes 1 to 7 of the identity.
  [[nodiscard]] Bytes identity() const;
  /// For a TCP connection; zero for never.
  [[nodiscard]] Duration idle_timeout() const { return idle_timeout_; }
  /// The address that the present request came to. The TCP/IP object names it, as ListIdentity does.
  void go_by(const IpAddress& address) { address_ = address; }
  void forget();

 private:
  using Value = std::optional<Bytes>;

  [[nodiscard]] std::size_t instances_of(Class class_id) const;
  [[nodiscard]] Value get(Class class_id, std::uint16_t instance, std::uint16_t attribute) const;
  [[nodiscard]] Reply get_all(const Request& request) const;
  Reply set(const Request& request, std::uint16_t attribute, std::size_t size, Time now);
  Reply reset(const Request& request, Time now);
  Reply set_outputs(std::size_t offset, ByteView data, Time now);

  // standard_objects.cpp
  [[nodiscard]] Value class_attribute(Class class_id, std::uint16_t attribute) const;
  [[nodiscard]] Value identity_attribute(std::uint16_t attribute) const;
  [[nodiscard]] Value assembly_attribute(std::uint16_t instance, std::uint16_t attribute) const;
  [[nodiscard]] Value tcp_ip_attribute(std::uint16_t attribute) const;
  [[nodiscard]] Value link_attribute(std::uint16_t attribute) const;
  [[nodiscard]] std::uint16_t identity_status() const;
  Reply set_tcp_ip(std::uint16_t attribute, ByteView data, Time now);

  // vendor_objects.cpp
  [[nodiscard]] Value bus_attribute(std::uint16_t attribute) const;
  [[nodiscard]] Value slot_attribute(std::size_t slot, std::uint16_t attribute) const;
  [[nodiscard]] std::uint8_t fault_code() const;
  Reply set_bus(std::uint16_t attribute, std::uint8_t value);
  Reply set_slot(std::size_t slot, std::uint16_t attribute, ByteView data, Time now);

  station::Station station_;
  Connections* connections_;
  IpAddress address_;
  std::chrono::seconds idle_timeout_ = usual_idle_timeout;
};

Reply unless_stored(bool stored);

}  // namespace crevisim::enip
