#include "buses/enip/cip.hpp"

#include "base/core/error.hpp"

namespace crevisim::enip {
namespace {

std::string name_of(Service service) {
  switch (service) {
    case Service::get_all: return "Get_Attributes_All";
    case Service::reset: return "Reset";
    case Service::get: return "Get_Attribute_Single";
    case Service::set: return "Set_Attribute_Single";
    case Service::forward_close: return "Forward_Close";
    case Service::unconnected_send: return "Unconnected_Send";
    case Service::forward_open: return "Forward_Open";
    case Service::large_forward_open: return "Large_Forward_Open";
  }
  return formatted("service 0x{:02X}", static_cast<int>(service));
}

}  // namespace

std::optional<std::uint16_t> take_segment(Cursor& path, Segment type) {
  if (path.ended() || (path.rest()[0] & 0xFE) != static_cast<int>(type)) return std::nullopt;
  if (path.u8() % 2 == 0) return path.u8();
  path.expect_zeros(1);
  return path.u16();
}

Request parse_request(ByteView message) {
  Cursor in(message);
  Request request{.service = static_cast<Service>(in.u8())};
  Cursor path(in.take(2 * std::size_t{in.u8()}));
  const auto class_id = take_segment(path, Segment::class_id);
  request.class_id = static_cast<Class>(class_id.value_or(0));
  request.instance = take_segment(path, Segment::instance).value_or(0);
  request.attribute = take_segment(path, Segment::attribute);
  request.data = in.rest();
  request.well_formed = in.ok() && path.ok() && path.ended() && class_id;
  return request;
}

Bytes encode(Service service, const Reply& reply) {
  Writer out;
  out.u8(static_cast<unsigned>(service) | 0x80).u8(0).u8(static_cast<unsigned>(reply.status)).u8(reply.extended.size());
  for (const std::uint16_t word : reply.extended) out.u16(word);
  return out.append(reply.data).done();
}

std::string to_string(const Request& request) {
  if (!request.well_formed || request.class_id == Class::connection_manager) return name_of(request.service);
  return formatted("{} class 0x{:02X} instance {}{}", name_of(request.service), static_cast<int>(request.class_id),
                   request.instance, request.attribute ? formatted(" attribute {}", *request.attribute) : "");
}

std::string to_string(const Reply& reply) {
  if (reply.status == Status::good) return "ok";
  return formatted("status 0x{:02X}{}: {}", static_cast<int>(reply.status),
                   reply.extended.empty() ? "" : formatted(", extended 0x{:04X}", reply.extended[0]), reply.why);
}

}  // namespace crevisim::enip
