#pragma once

#include <optional>
#include <string>

#include "base/core/octets.hpp"

/// CIP requests and replies, whatever carries them.
namespace crevisim::enip {

enum class Service : std::uint8_t {
  get_all = 0x01,
  reset = 0x05,
  get = 0x0E,
  set = 0x10,
  forward_close = 0x4E,
  unconnected_send = 0x52,
  forward_open = 0x54,
  large_forward_open = 0x5B,
};

// NOLINTNEXTLINE(performance-enum-size): any 16 bits can come off the wire
enum class Class : std::uint16_t {
  identity = 0x01,
  message_router = 0x02,
  assembly = 0x04,
  connection_manager = 0x06,
  bus_manager = 0x70,
  slot = 0x71,
  port = 0xF4,
  tcp_ip = 0xF5,
  ethernet_link = 0xF6,
};

enum class Status : std::uint8_t {
  good = 0x00,
  connection_failure = 0x01,
  bad_path = 0x04,
  unknown_object = 0x05,
  unsupported_service = 0x08,
  bad_value = 0x09,
  wrong_state = 0x0C,
  not_settable = 0x0E,
  device_state_conflict = 0x10,
  reply_too_large = 0x11,
  too_little_data = 0x13,
  unknown_attribute = 0x14,
  too_much_data = 0x15,
  store_failed = 0x19,
  bad_parameter = 0x20,
};

/// A logical segment's type, in its 8-bit form.
enum class Segment : std::uint8_t { class_id = 0x20, instance = 0x24, point = 0x2C, attribute = 0x30 };

/// Takes the next segment if it is of that type, in 8 or 16 bits.
std::optional<std::uint16_t> take_segment(Cursor& path, Segment type);

struct Request {
  Service service{};
  bool well_formed = false;
  Class class_id{};
  std::uint16_t instance = 0;
  std::optional<std::uint16_t> attribute;
  ByteView data;
};

struct Reply {
  Status status = Status::good;
  std::string why;
  Bytes data;
  Words extended;
};

Request parse_request(ByteView message);
Bytes encode(Service service, const Reply& reply);

/// "Get_Attribute_Single class 0x01 instance 1 attribute 7"
std::string to_string(const Request& request);
/// "ok", or the status and why.
std::string to_string(const Reply& reply);

}  // namespace crevisim::enip
