#include "faces/audit/twin.hpp"

#include "wire/modbus/client.hpp"
#include "wire/modbus/describe.hpp"
#include "wire/modbus/request.hpp"

namespace crevisim::audit {
namespace {

using modbus::Function;

adapter::Adapter* only_adapter_of(plant::Plant& plant) {
  auto* const adapter = dynamic_cast<adapter::Adapter*>(plant.devices().front().device.get());
  if (adapter == nullptr || plant.devices().size() > 1) fail("this takes a single Crevis rack, not a plant");
  return adapter;
}

/// The output register that holds a coil, and the coil's bit in it.
std::pair<std::uint16_t, std::uint16_t> place_of_coil(std::size_t coil) {
  const std::size_t bit = coil - rack::first_output_bit;
  return {low_word(rack::first_output_register + bit / 16), low_word(1U << (bit % 16))};
}

std::string reply_text(ByteView request, ByteView reply) {
  if (reply.empty()) return "no reply";
  const std::string text = modbus::describe_reply(request, reply);
  return text == "ok" ? hex(reply) : text;
}

}  // namespace

Twin::Twin(plant::Plant plant)
    : stage_{.device_time = &time_, .line_time = &time_},
      firmware_(&only_adapter_of(plant)->firmware()),
      harness_(stage_, "twin", std::move(plant.devices().front().device), {}),
      advisor_(*firmware_) {
  for (const auto& [address, item] : firmware_->profile().registers) {
    const auto* const setting = std::get_if<adapter::Setting>(&item.source);
    if (setting != nullptr && firmware_->spec().settings.contains(setting->name)) written_bits_[address] = 0xFFFF;
  }
  harness_.start();
  time_.advance_to(Time(firmware_->spec().quirks.boot_time));
}

bool Twin::is_predictable_item(const adapter::RegisterSpec& item, std::uint16_t address) const {
  using adapter::Behaviour;
  using adapter::SlotBehaviour;
  // Placeholders, such as a firmware date, claim nothing.
  if (!item.flags.empty() ||
      (item.evidence == adapter::Evidence::assumed && !firmware_->spec().constants.contains(address)))
    return false;
  if (std::holds_alternative<adapter::Setting>(item.source)) return written_bits_.contains(address);
  if (const auto* const composite = std::get_if<adapter::Composite>(&item.source)) {
    const auto* const first = std::get_if<std::uint16_t>(&composite->parts.front());
    return composite->parts.size() > 1 || first == nullptr || predictable_bits(*first) != 0;
  }
  if (const auto* const behaviour = std::get_if<SlotBehaviour>(&item.source))
    return *behaviour != SlotBehaviour::input_data && *behaviour != SlotBehaviour::output_data;
  const auto* const behaviour = std::get_if<Behaviour>(&item.source);
  constexpr EnumSet<Behaviour> changing{Behaviour::eeprom_checksum, Behaviour::watchdog_left, Behaviour::watchdog_trips,
                                        Behaviour::connections,     Behaviour::dip,           Behaviour::status,
                                        Behaviour::any_slot_failed, Behaviour::failed_slots,  Behaviour::clock,
                                        Behaviour::live_slots};
  return behaviour == nullptr || !changing.has(*behaviour);
}

std::uint16_t Twin::predictable_bits(std::uint16_t address) const {
  if (is_special_register(address)) {
    const adapter::RegisterSpec* const item = firmware_->profile().find_register(address);
    return item != nullptr && is_predictable_item(*item, address) ? 0xFFFF : 0;
  }
  const auto written = written_bits_.find(address);
  return written == written_bits_.end() ? 0 : written->second;
}

bool Twin::agree(ByteView request, ByteView real, ByteView simulated) const {
  if (std::ranges::equal(real, simulated)) return true;
  modbus::Request asked;
  if (real.size() != simulated.size() || modbus::exception_in(simulated) || parse_request(request, asked) ||
      !modbus::answers(request, real))
    return false;
  if (asked.function == Function::diagnostics) return asked.sub_function > 0x0A;  // The counters and the status
  const auto real_values = modbus::values_in(request, real);
  const auto our_values = modbus::values_in(request, simulated);
  if (!real_values || !our_values) return false;
  for (std::size_t i = 0; i < real_values->size() && asked.function != Function::read_discrete_inputs; ++i) {
    std::uint16_t bits = 0;
    if (asked.function == Function::read_coils) {
      const auto [address, bit] = place_of_coil(asked.read.first + i);
      bits = (predictable_bits(address) & bit) != 0 ? 1 : 0;
    } else {
      bits = predictable_bits(low_word(asked.read.first + (is_special_register(asked.read.first) ? 0 : i)));
    }
    if ((((*real_values)[i] ^ (*our_values)[i]) & bits) != 0) return false;
  }
  return true;
}

void Twin::note_write(ByteView request, bool known) {
  modbus::Request asked;
  if (parse_request(request, asked)) return;
  const bool coils = asked.function == Function::write_coil || asked.function == Function::write_coils;
  for (std::size_t at = asked.write.first; at < asked.write.end(); ++at) {
    if (coils && at < rack::first_output_bit) continue;
    const auto [address, bits] = coils ? place_of_coil(at) : std::pair(low_word(at), std::uint16_t{0xFFFF});
    std::uint16_t& written = written_bits_[address];
    written = low_word(known ? written | bits : written & ~unsigned{bits});
    if (written == 0) written_bits_.erase(address);
    if (!coils && is_special_register(at)) break;
  }
}

void Twin::doubt(Transport transport, ByteView request) {
  ++left_out_;
  Answer unused;
  harness_.ask_directly({.transport = transport, .pdu = request}, unused);
  note_write(request, false);
}

void Twin::compare(Transport transport, ByteView request, ByteView real_reply, std::string_view context,
                   std::string_view flaw) {
  ++requests_;
  Answer answer;
  harness_.ask_directly({.transport = transport, .pdu = request}, answer);
  const ByteView simulated = answer.pdu.view();
  const auto accepts = [](ByteView reply) { return !reply.empty() && !modbus::exception_in(reply); };
  note_write(request, accepts(simulated) && accepts(real_reply) && flaw.empty());
  if (flaw.empty()) advisor_.observe(transport, request, real_reply);
  if (flaw.empty() && agree(request, real_reply, simulated)) return;
  // One request can go wrong in several ways, and none may hide behind another.
  const Key key{Bytes(request.begin(), request.end()), real_reply.size(), !flaw.empty()};
  if (const auto seen = by_request_.find(key); seen != by_request_.end()) {
    ++findings_[seen->second].difference.times;
  } else if (findings_.size() < most_differences) {
    by_request_[key] = findings_.size();
    findings_.push_back({{modbus::describe_request(request) + std::string(context),
                          formatted("{}{}{}", reply_text(request, real_reply), flaw.empty() ? "" : ", ", flaw),
                          reply_text(request, simulated)},
                         transport,
                         modbus::Pdu(request),
                         modbus::Pdu(flaw.empty() ? real_reply : ByteView()),
                         answer.pdu});
  }
}

std::vector<Difference> Twin::differences() const {
  std::vector<Difference> all;
  for (const Finding& each : findings_) {
    all.push_back(each.difference);
    all.back().remedy =
        advisor_.remedy_for(each.transport, each.request.view(), each.real.view(), each.simulated.view());
  }
  return all;
}

}  // namespace crevisim::audit
