#include "host/bridge/mirror.hpp"

#include "host/bridge/safety.hpp"
#include "wire/modbus/client.hpp"
#include "wire/modbus/request.hpp"

namespace crevisim::bridge {
namespace {

using adapter::Condition;
using rack::Direction;

constexpr std::uint16_t switches_register = 0x110D;

std::vector<rack::ModulePtr> modules_of(const adapter::Firmware& file, const Survey& survey) {
  if (!survey.slots) return {file.spec().terminals.modules().begin(), file.spec().terminals.modules().end()};
  std::vector<rack::ModulePtr> modules;
  for (const SurveyedSlot& slot : *survey.slots) modules.push_back(slot.module);
  return modules;
}

}  // namespace

Mirror::Mirror(const adapter::Firmware& file, const Survey& survey)
    : file_(&file),
      adapter_(survey.adapter ? survey.adapter : file.spec().adapter),
      product_name_(survey.product_name),
      rack_(modules_of(file, survey)) {
  for (std::size_t slot = 0; slot < rack_.slot_count(); ++slot) {
    rack_.set_parameters(slot, survey.slots ? (*survey.slots)[slot].parameters : file.spec().parameters[slot], {});
  }
  for (const std::uint16_t address : {status_register, switches_register}) {
    if (!survey.slots || !adapter_->registers.contains(address)) continue;
    specials_[address];
    questions_.push_back(modbus::read_request(modbus::Function::read_holding_registers, {address, 1}));
  }
  for (const Direction direction : {Direction::out, Direction::in}) {
    const std::size_t words = rack_.words(direction);
    images_[static_cast<int>(direction)].resize(2 * words);
    const auto function =
        direction == Direction::in ? modbus::Function::read_input_registers : modbus::Function::read_holding_registers;
    for (std::size_t word = 0; word < std::min(words, rack::image_window_words); word += modbus::max_registers_read) {
      questions_.push_back(modbus::read_request(
          function,
          {low_word(first_register(direction) + word), low_word(std::min(words - word, modbus::max_registers_read))}));
    }
  }
}

bool Mirror::observe(ByteView request, ByteView reply) {
  modbus::Request asked;
  if (parse_request(request, asked) || has_bits(table_of(asked.function))) return false;
  const auto values = modbus::values_in(request, reply);
  if (!values) return false;
  if (const auto special = specials_.find(asked.read.first); special != specials_.end())
    return std::exchange(special->second, values->front()) != values->front();
  const Direction direction = asked.read.first < rack::first_output_register ? Direction::in : Direction::out;
  Bytes& image = images_[static_cast<int>(direction)];
  const std::size_t first = std::min<std::size_t>(2 * (asked.read.first - first_register(direction)), image.size());
  const ByteSpan part = ByteSpan(image).subspan(first, std::min(2 * values->size(), image.size() - first));
  const Bytes before(part.begin(), part.end());
  unpack_words(*values, part);
  return !std::ranges::equal(before, part);
}

adapter::Conditions Mirror::conditions() const {
  const auto special = [&](std::uint16_t address) {
    return specials_.contains(address) ? specials_.at(address) : std::nullopt;
  };
  const auto status = special(status_register);
  const auto bus = status ? adapter_->bus_statuses.find(low_byte(*status)) : adapter_->bus_statuses.end();
  adapter::Conditions holding{
      Condition::cable, condition_of(bus == adapter_->bus_statuses.end() ? adapter::BusState::running : bus->second)};
  holding.add_if((status.value_or(0) & 0xC000) != 0, Condition::modbus_error);
  // A switch that the hardware does not report is taken to be on.
  for (const Condition condition : {Condition::field_power, Condition::run_switch}) {
    bool off = false;
    if (const auto switches = special(switches_register)) {
      for (const auto& flag : adapter_->registers.at(switches_register).flags)
        off = off || (flag.when.present.has(condition) && (*switches & flag.bits) == 0);
    }
    holding.add_if(!off, condition);
  }
  holding.add_if(!holding.has(Condition::run_switch), Condition::program_stopped);
  return holding;
}

Reading Mirror::read_channel(rack::ChannelRef channel) const {
  const rack::ModuleSpec& wired = *file_->spec().terminals.modules()[channel.slot];
  if (channel.slot >= rack_.slot_count()) return {};
  const rack::Module& real = rack_.module(channel.slot);
  if (real.spec().id != wired.id || channel.channel >= real.spec().channels_of(channel.direction).size()) return {};
  return real.decode(
      channel.direction, channel.channel,
      ByteView(images_[static_cast<int>(channel.direction)]).subspan(rack_.offset(channel.slot, channel.direction)));
}

/// A real module tells nothing of its pins.
Reading Mirror::read_field(rack::FieldRef where) const {
  const rack::Field& field = *where.field;
  if (field.pin != nullptr) return field.pin->type == SignalType::text ? reading_of_text("") : Reading();
  return {field.gather(file_->spec().terminals.modules()[where.slot]->channels_of(field.direction),
                       [&](std::size_t channel) { return read_channel({where.slot, field.direction, channel}).raw; })};
}

Reading Mirror::read(SignalId signal) const {
  const adapter::SignalPlace place = place_of(*file_, signal);
  if (place.on_module) {
    const auto where = file_->spec().terminals.locate(signal);
    if (const auto* const own = std::get_if<rack::FieldRef>(&where)) return read_field(*own);
    const auto* const channel = std::get_if<rack::ChannelRef>(&where);
    return channel != nullptr ? read_channel(*channel) : reading_of(Led::off);
  }
  if (!place.which_switch) return reading_of(place.led->state_under(conditions()));
  switch (*place.which_switch) {
    case adapter::Switch::field_power: return {conditions().has(Condition::field_power) ? 1 : 0};
    case adapter::Switch::run_switch: return {conditions().has(Condition::run_switch) ? 1 : 0};
    case adapter::Switch::reset_switch: return {0};
    case adapter::Switch::dip:
      if (adapter_->plc || !specials_.contains(switches_register)) return {0};
      return {specials_.at(switches_register).value_or(0) & ((1 << adapter_->dip_poles) - 1)};
    case adapter::Switch::power:
    case adapter::Switch::cable: break;
  }
  return {1};
}

void Mirror::describe(Description& description) const {
  description.facts = {{"product_name", product_name_}};
  if (const auto status = specials_.find(status_register); status != specials_.end() && status->second) {
    description.facts.push_back({"status", formatted("0x{:04X}", *status->second)});
  }
  for (std::size_t slot = 0; slot < description.slots.size(); ++slot) {
    Description::Slot& shown = description.slots[slot];
    shown.present =
        slot < rack_.slot_count() && rack_.module(slot).spec().id == file_->spec().terminals.modules()[slot]->id;
    if (shown.present)
      shown.parameters.assign(rack_.module(slot).parameters().begin(), rack_.module(slot).parameters().end());
  }
  for (std::size_t image = 0; image < images_.size(); ++image)
    description.images[image].words = pack_words(images_[image]);
}

std::vector<std::string> differences(const adapter::Firmware& file, const Survey& survey) {
  if (!survey.slots)
    return {"it does not say what it is as a Crevis adapter does, so it is taken to be laid out as the rack file says"};
  std::vector<std::string> found;
  if (!survey.adapter || survey.adapter->model != file.profile().model) {
    found.push_back(formatted("the adapter is a {}, not a {}",
                              survey.adapter ? survey.adapter->model : quote(survey.product_name),
                              file.profile().model));
  }
  const auto wanted = file.spec().terminals.modules();
  for (std::size_t slot = 0; slot < std::max(wanted.size(), survey.slots->size()); ++slot) {
    const SurveyedSlot* const real = slot < survey.slots->size() ? &(*survey.slots)[slot] : nullptr;
    if (real == nullptr || slot >= wanted.size() || real->module->id != wanted[slot]->id) {
      found.push_back(formatted("slot {} holds {}, and the file says {}", slot + 1,
                                real != nullptr ? real->module->model : "nothing",
                                slot < wanted.size() ? wanted[slot]->model : "nothing"));
    } else if (real->parameters != file.spec().parameters[slot]) {
      found.push_back(formatted("slot {} has the parameters [{}], and the file says [{}]", slot + 1,
                                hex(real->parameters), hex(file.spec().parameters[slot])));
    }
  }
  return found;
}

}  // namespace crevisim::bridge
