#include "devices/adapter/controller.hpp"

#include "devices/adapter/firmware.hpp"

namespace crevisim::adapter {

using plc::Area;

Controller::Controller(Firmware& firmware, std::shared_ptr<const plc::Program> program)
    : firmware_(firmware),
      runtime_(std::make_shared<plc::Runtime>(std::move(program), "plc", static_cast<plc::Host*>(this))) {
  for (const plc::Stretch& each : runtime_->program().stretches) {
    if (each.area == Area::input) input_bytes_ = std::max<std::size_t>(input_bytes_, each.byte + each.size);
  }
}

void Controller::warm_start(Time now) {
  const WordView words = firmware_.eeprom().read(Eeprom::retained_variables);
  Bytes retained(2 * words.size());
  unpack_words(words, retained);
  runtime_->restart(retained, now);
  is_live_ = true;
  firmware_.raise(Effect::variables_reset);
}

void Controller::halt() {
  keep();
  is_live_ = false;
}

// No request waits for this, and the store reports its own failures.
void Controller::keep() {
  if (!is_live_) return;
  // Together, so that a process that is killed leaves both as one scan had them.
  Eeprom& eeprom = firmware_.eeprom();
  Eeprom::Items changes{{std::string(Eeprom::retained_variables), pack_words(runtime_->retained())}};
  if (eeprom.outlives_the_process()) changes.emplace(Eeprom::retained_memory, firmware_.memory().retained());
  std::erase_if(changes,
                [&](const auto& change) { return std::ranges::equal(change.second, eeprom.read(change.first)); });
  if (!changes.empty()) std::ignore = eeprom.write(std::move(changes));
}

plc::Host::Inputs Controller::begin_scan(Time now) {
  rack::Rack& rack = firmware_.rack();
  const bool may_drift = rack.may_drift_within(input_bytes_);
  if (may_drift) rack.refresh(now);
  return {rack.image(rack::Direction::in).data(), may_drift};
}

void Controller::trace_scan(Footprint& footprint) const {
  footprint.add(*this);
  firmware_.trace(footprint);
  firmware_.rack().trace_inputs(footprint, input_bytes_);
}

void Controller::failed(Time now) { firmware_.settle(now); }

void Controller::read(Area area, std::size_t byte, ByteSpan bytes) const {
  if (area == Area::flags) return firmware_.memory().read_bytes(byte, bytes);
  const ByteView image = firmware_.rack().image(area == Area::input ? rack::Direction::in : rack::Direction::out);
  copy_bytes(image.subspan(byte, bytes.size()), bytes.data());
}

bool Controller::write(Area area, std::size_t byte, ByteView bytes, Time now) {
  if (area == Area::flags) return firmware_.memory().write_bytes(byte, bytes);
  if (area == Area::input) return firmware_.rack().write_spare_inputs(byte, bytes);
  const bool changed = firmware_.rack().write_outputs(byte, bytes, now);
  if (changed) firmware_.raise(Effect::signals_changed);
  return changed;
}

bool Controller::comes_from_a_module(const plc::Location& location) const {
  return location.area == Area::input && location.byte < 2 * firmware_.rack().words(rack::Direction::in);
}

ChannelAddress Controller::address_of(const plc::Location& location, std::uint32_t bits) const {
  const auto direction = location.area == Area::input ? rack::Direction::in : rack::Direction::out;
  const bool is_flag = location.area == Area::flags;
  const std::size_t bit = 8 * std::size_t{location.byte} + location.bit.value_or(0);
  const std::uint16_t first = is_flag ? firmware_.profile().plc.value().memory_register : first_register(direction);
  ChannelAddress address{.first_register = low_word(first + bit / 16),
                         .bit_in_register = low_byte(bit % 16),
                         .bits = bits,
                         .output = location.area != Area::input,
                         .input_register = location.area == Area::input};
  if (!is_flag && bits == 1) address.bit_address = low_word(first_bit(direction) + bit);
  return address;
}

}  // namespace crevisim::adapter
