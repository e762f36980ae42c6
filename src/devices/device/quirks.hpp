#pragma once

#include "devices/device/responder.hpp"

namespace crevisim {

/// Where real devices are known or suspected to differ from the assumed rules.
struct Quirks {
  std::optional<std::size_t> max_connections;
  Presence::Overflow connection_overflow = Presence::Overflow::refuse;
  Duration boot_time{};
  Duration response_time{};
  // Of a rack
  bool zeros_past_image = false;
  bool zeros_for_absent_data = false;
  std::size_t fc6_reply_padding = 0;
  bool silent_on_wrong_baud = false;
  bool line_speed = false;
  // Of an IO-Link master
  std::size_t max_udp_peers = 4;

  /// `usual_connections` is the profile's limit.
  void apply_to(Presence& presence, std::size_t usual_connections) const {
    presence.max_connections = max_connections.value_or(usual_connections);
    presence.overflow = connection_overflow;
    presence.insists_on_line = silent_on_wrong_baud;
    presence.keeps_line_speed = line_speed;
    presence.response_time = response_time;
  }
};

}  // namespace crevisim
