#include "devices/adapter/adapter.hpp"

#include "base/core/error.hpp"
#include "devices/adapter/register_map.hpp"
#include "wire/modbus/request.hpp"

namespace crevisim::adapter {
namespace {

std::string explained(const modbus::Refusal& refusal, ByteView request, RegisterMap& map) {
  if (refusal.code != modbus::Exception::illegal_address) return refusal.why;
  return refusal.why + modbus::address_advice(request, [&](const modbus::Reach& reach) { return map.exists(reach); });
}

}  // namespace

void Adapter::factory_reset(Time now) {
  if (!firmware_.erase_all()) fail(Error::Kind::failed, "{}", not_stored);
  firmware_.power_cycle(now);
}

// Most requests read a stretch of an image, and need none of the register map's other knowledge.
[[gnu::flatten]] void Adapter::answer(const Query& query, Time now, Answer& answer) {
  ++firmware_.counters().bus_messages;
  ++firmware_.counters().own_messages;
  const ByteView image = query.broadcast || firmware_.has_failed() ? ByteView() : image_read_by(firmware_, query.pdu);
  if (image.empty()) return answer_by_the_map(query, now, answer);
  firmware_.rack().refresh(now);
  answer.pdu.clear();
  answer.pdu.push(query.pdu[0]);
  modbus::put_registers(answer.pdu, image);
  firmware_.request_done(query.transport, now);
  answer.is_routine = !firmware_.has_effects();
}

[[gnu::noinline]] void Adapter::answer_by_the_map(const Query& query, Time now, Answer& answer) {
  Counters& counters = firmware_.counters();
  if (query.broadcast) ++counters.unanswered;
  RegisterMap map(firmware_, query.transport, now);
  const modbus::Refused refused = [&]() -> modbus::Refused {
    if (firmware_.has_failed()) {
      modbus::put_exception(answer.pdu, query.pdu[0], modbus::Exception::device_failure);
      return modbus::refuse(modbus::Exception::device_failure, "the adapter has a firmware fault");
    }
    if (query.broadcast && !modbus::is_write(query.pdu[0])) return std::nullopt;
    return modbus::serve(query.pdu, firmware_.profile().functions, map, answer.pdu);
  }();
  if (refused) {
    if (!query.broadcast) ++counters.exceptions;
    answer.why = explained(*refused, query.pdu, map);
  } else if (query.transport == Transport::tcp &&
             static_cast<modbus::Function>(query.pdu[0]) == modbus::Function::write_register) {
    answer.pdu.append_zeros(firmware_.spec().quirks.fc6_reply_padding);
  }
  firmware_.request_done(query.transport, now);
  if (map.wants_restart()) firmware_.restart(Effect::close_connections, now);
  answer.is_routine = !refused && !firmware_.has_effects();
}

bool Adapter::has_any(modbus::Table table, modbus::Addresses addresses, bool to_write) const {
  return has_any_address(firmware_, table, addresses, to_write);
}

void Adapter::overhear(Overheard what) {
  if (what == Overheard::damaged_frame) {
    firmware_.checksum_failed();
  } else {
    ++firmware_.counters().bus_messages;
  }
}

void Adapter::check_fault(const HardwareFault& fault) const {
  const AdapterSpec& profile = firmware_.profile();
  const auto modules = firmware_.spec().terminals.modules();
  if (fault.port)
    fail("the {} has no IO-Link ports; module_removed and module_swapped act on its slots", profile.model);
  if ((fault.kind == FaultKind::module_removed || fault.kind == FaultKind::module_swapped) &&
      fault.slot > modules.size()) {
    fail("there is no slot {}; the rack has {}", fault.slot, counted(modules.size(), "slot"));
  }
  if (fault.kind == FaultKind::module_swapped) {
    std::vector<rack::ModulePtr> swapped(modules.begin(), modules.end());
    swapped[fault.slot - 1] = std::dynamic_pointer_cast<const rack::ModuleSpec>(fault.replacement);
    if (!swapped[fault.slot - 1]) fail("the {} is no module for a rack", fault.replacement->model);
    const rack::ModuleSpec& wired = *modules[fault.slot - 1];
    if (swapped[fault.slot - 1].get() == &wired || swapped[fault.slot - 1] == wired.copy_of) {
      fail("slot {} holds a {} already; to exchange it for its like, use module_removed and clear that", fault.slot,
           fault.replacement->model);
    }
    if (const auto why = misfit(profile, swapped)) fail("{}; the bus_error fault gives such states", *why);
  }
  if (fault.kind == FaultKind::bus_error && !profile.bus_statuses.contains(fault.status)) {
    std::vector<std::string> statuses;
    for (const auto& [code, state] : profile.bus_statuses) statuses.push_back(std::to_string(code));
    fail("the {} has no bus status {}; use {}", profile.model, fault.status, listed(statuses));
  }
  if (fault.kind == FaultKind::program_error && !profile.plc) fail("the {} runs no program", profile.model);
}

}  // namespace crevisim::adapter
