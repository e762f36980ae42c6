#include "faces/audit/advice.hpp"

#include "wire/modbus/client.hpp"
#include "wire/modbus/describe.hpp"
#include "wire/modbus/request.hpp"

namespace crevisim::audit {
namespace {

bool is_vendor_of(const adapter::AdapterSpec& profile, const Words& id) {
  const adapter::RegisterSpec* const item = profile.find_register(vendor_register);
  const auto* const constant = item == nullptr ? nullptr : std::get_if<adapter::Constant>(&item->source);
  return constant != nullptr && constant->words == id;
}

bool all_zero(const auto& values) {
  return std::ranges::all_of(values, [](auto value) { return value == 0; });
}

}  // namespace

std::optional<std::string> sign_of_another_make(ByteView request, ByteView reply, const profile::Catalogue& catalogue,
                                                const adapter::Firmware* expected) {
  using modbus::Function;
  modbus::Request asked;
  if (parse_request(request, asked) || asked.read.first != vendor_register ||
      (asked.function != Function::read_holding_registers && asked.function != Function::read_input_registers))
    return std::nullopt;
  if (asked.read.count == 1 && asked.function == Function::read_holding_registers && modbus::exception_in(reply) &&
      modbus::exception_in(reply) <= modbus::Exception::illegal_address)
    return "it refuses to read the vendor id (0x1000)";
  const auto values = modbus::values_in(request, reply);
  if (!values) return std::nullopt;
  const Words id{values->front()};
  if (std::ranges::any_of(catalogue.adapters(), [&](const auto& each) { return is_vendor_of(*each, id); }))
    return std::nullopt;
  if (expected != nullptr) {
    const auto& constants = expected->spec().constants;
    if (const auto own = constants.find(vendor_register); own != constants.end() && own->second == id)
      return std::nullopt;
  }
  return formatted("its vendor id (0x1000) is 0x{:04X}", id.front());
}

std::optional<Advisor::Need> Advisor::need_of(Transport transport, ByteView request, ByteView real) const {
  if (!modbus::answers(request, real)) return std::nullopt;
  if (static_cast<modbus::Function>(request[0]) != modbus::Function::write_register)
    return need_past_image(request, real);
  constexpr std::size_t echo_size = 5;
  if (transport != Transport::tcp || request.size() != echo_size || modbus::exception_in(real) ||
      real.size() < echo_size || !all_zero(real.subspan(echo_size)))
    return std::nullopt;
  const std::size_t padding = real.size() - echo_size;
  return Need{"fc6_reply_padding", std::to_string(padding), padding == firmware_->spec().quirks.fc6_reply_padding};
}

std::optional<Advisor::Need> Advisor::need_past_image(ByteView request, ByteView real) const {
  using modbus::Function;
  using rack::Direction;
  modbus::Request asked;
  if (parse_request(request, asked) || asked.function > Function::read_input_registers || firmware_->profile().plc)
    return std::nullopt;
  const bool bits = asked.function <= Function::read_discrete_inputs;
  const bool outputs = asked.function == Function::read_coils || (asked.function == Function::read_holding_registers &&
                                                                  asked.read.first >= rack::first_output_register);
  const Direction direction = outputs ? Direction::out : Direction::in;
  const std::size_t base = bits ? rack::first_bit(direction) : rack::first_register(direction);
  const std::size_t per_word = bits ? 16 : 1;
  const std::size_t image_end = base + per_word * firmware_->rack().words(direction);
  if (asked.read.first < base || asked.read.end() <= image_end ||
      asked.read.end() > base + per_word * rack::image_window_words)
    return std::nullopt;
  const bool gives_zeros = firmware_->spec().quirks.zeros_past_image;
  if (modbus::exception_in(real) == modbus::Exception::illegal_address)
    return Need{"read_past_image", R"("exception")", !gives_zeros};
  const auto values = modbus::values_in(request, real);
  if (!values || !all_zero(WordView(*values).last(std::min(values->size(), asked.read.end() - image_end))))
    return std::nullopt;
  return Need{"read_past_image", R"("zeros")", gives_zeros};
}

void Advisor::observe(Transport transport, ByteView request, ByteView real) {
  if (const auto need = need_of(transport, request, real)) needed_[need->quirk].insert(need->value);
}

std::string Advisor::remedy_for(Transport transport, ByteView request, ByteView real, ByteView simulated) const {
  const auto need = need_of(transport, request, real);
  const bool refused_write =
      static_cast<modbus::Function>(request[0]) == modbus::Function::write_register && modbus::exception_in(simulated);
  if (need && !need->is_met && !refused_write) {
    if (needed_.at(need->quirk).size() == 1) return formatted(R"("quirks": {{"{}": {}}})", need->quirk, need->value);
    return "no quirk covers this, because the hardware answers other such requests otherwise; check the modules";
  }
  modbus::Request asked;
  const bool reads_item = !parse_request(request, asked) && asked.function > modbus::Function::read_discrete_inputs &&
                          asked.read.count > 0 && is_special_register(asked.read.first);
  if (reads_item && modbus::values_in(request, real) &&
      (firmware_->profile().find_register(asked.read.first) == nullptr || !modbus::exception_in(simulated)))
    return "the rack file that `crevisim scan` prints, or else a profile (docs/reference/profiles.md)";
  return "no quirk covers this; please report it";
}

}  // namespace crevisim::audit
