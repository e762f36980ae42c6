// The services that all objects share.
#include "buses/enip/objects.hpp"

#include "base/core/error.hpp"
#include "base/core/text.hpp"

namespace crevisim::enip {
namespace {

bool is_settable(Class class_id, std::uint16_t instance, std::uint16_t attribute) {
  if (instance == 0) return false;
  switch (class_id) {
    case Class::assembly: return instance == output_assembly && attribute == 3;
    case Class::tcp_ip: return attribute == 5 || attribute == 13;
    case Class::bus_manager: return attribute == 5 || attribute == 6 || attribute >= 13;
    case Class::slot: return attribute == 6 || attribute == 7 || attribute == 9;
    default: return false;
  }
}

}  // namespace

Reply unless_stored(bool stored) {
  return stored ? Reply() : Reply{Status::store_failed, "the state file could not be written"};
}

void Objects::forget() {
  idle_timeout_ = usual_idle_timeout;
  connections_->resets_outputs_on_stop() = false;
}

std::size_t Objects::instances_of(Class class_id) const {
  if (class_id == Class::slot) return station_.rack().slot_count();
  if (class_id == Class::assembly) return output_assembly;
  return class_id == Class::bus_manager || class_attribute(class_id, 1) ? 1 : 0;
}

Objects::Value Objects::get(Class class_id, std::uint16_t instance, std::uint16_t attribute) const {
  if (instance == 0) return class_attribute(class_id, attribute);
  switch (class_id) {
    case Class::identity: return identity_attribute(attribute);
    case Class::assembly: return assembly_attribute(instance, attribute);
    case Class::tcp_ip: return tcp_ip_attribute(attribute);
    case Class::ethernet_link: return link_attribute(attribute);
    case Class::bus_manager: return bus_attribute(attribute);
    case Class::slot: return slot_attribute(instance - 1, attribute);
    default: return std::nullopt;
  }
}

Reply Objects::serve(const Request& request, Time now) {
  const std::size_t instances = instances_of(request.class_id);
  if (instances == 0 || request.instance > instances)
    return {Status::unknown_object, formatted("the class has {}", counted(instances, "instance"))};
  if (request.service == Service::get_all) return get_all(request);
  if (request.service == Service::reset && request.class_id == Class::identity && request.instance == 1)
    return reset(request, now);
  if (request.service != Service::get && request.service != Service::set)
    return {Status::unsupported_service, "the object has no such service"};
  if (!request.attribute) return {Status::bad_path, "the path names no attribute"};
  Value value = get(request.class_id, request.instance, *request.attribute);
  if (!value) return {Status::unknown_attribute, "the object has no such attribute"};
  // Bytes after a Get are passed over, because some clients add an empty route.
  if (request.service == Service::get) return {.data = std::move(*value)};
  return set(request, *request.attribute, value->size(), now);
}

Reply Objects::get_all(const Request& request) const {
  if (request.class_id != Class::identity && request.class_id != Class::ethernet_link &&
      request.class_id != Class::tcp_ip)
    return {Status::unsupported_service, "the object has no such service"};
  Writer all;
  for (std::uint16_t attribute = 1; attribute <= 7; ++attribute)
    all.append(get(request.class_id, request.instance, attribute).value_or(Bytes()));
  return {.data = all.done()};
}

Bytes Objects::identity() const { return get_all({.class_id = Class::identity, .instance = 1}).data; }

Reply Objects::set(const Request& request, std::uint16_t attribute, std::size_t size, Time now) {
  station_.note_write();
  if (!is_settable(request.class_id, request.instance, attribute))
    return {Status::not_settable, "the attribute is read-only"};
  if (station_.firmware().has_failed()) return firmware_has_failed();
  if (request.data.size() != size) {
    return {request.data.size() < size ? Status::too_little_data : Status::too_much_data,
            formatted("the attribute has {}, not {}", counted(size, "byte"), request.data.size())};
  }
  switch (request.class_id) {
    case Class::assembly: return set_outputs(0, request.data, now);
    case Class::tcp_ip: return set_tcp_ip(attribute, request.data, now);
    case Class::bus_manager: return set_bus(attribute, request.data[0]);
    default: return set_slot(request.instance - 1, attribute, request.data, now);
  }
}

Reply Objects::set_outputs(std::size_t offset, ByteView data, Time now) {
  if (connections_->has(Role::owner)) return {Status::wrong_state, "an I/O connection owns the outputs"};
  station_.write_outputs(offset, data, now);
  return {};
}

Reply Objects::reset(const Request& request, Time now) {
  if (request.data.size() > 1) return {Status::too_much_data, "a reset takes one byte at most"};
  const std::uint8_t type = request.data.empty() ? 0 : request.data[0];
  if (type > 1) return {Status::bad_parameter, "0 restarts, and 1 restarts with the factory's settings"};
  if (!station_.restart(type == 1, now)) return unless_stored(false);
  if (type == 1) forget();
  return {};
}

}  // namespace crevisim::enip
