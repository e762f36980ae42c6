#include "devices/adapter/special_registers.hpp"

#include <bit>

namespace crevisim::adapter {
namespace {

using modbus::Exception;
using modbus::refuse;
using modbus::Refused;
using rack::Direction;

std::size_t slot_of(std::uint16_t address) {
  return std::size_t{low_word(address - first_slot_register)} / slot_register_stride;
}

void push_behaviour(Item& item, Behaviour behaviour, const Firmware& firmware, Time now) {
  const rack::Rack& rack = firmware.rack();
  switch (behaviour) {
    case Behaviour::serial_number:
      item.push(firmware.identity().serial_number);
      item.push(firmware.identity().serial_number >> 16);
      break;
    case Behaviour::mac: item.push_bytes(firmware.identity().mac); break;
    case Behaviour::eeprom_checksum: item.push(firmware.eeprom().checksum()); break;
    case Behaviour::station: item.push(firmware.presence().serial.station); break;
    case Behaviour::watchdog_left: item.push(firmware.watchdog().ticks_left(now)); break;
    case Behaviour::watchdog_trips: item.push(firmware.watchdog().trips()); break;
    case Behaviour::connections: item.push(firmware.connections()); break;
    case Behaviour::input_words: item.push(rack.words(Direction::in)); break;
    case Behaviour::output_words: item.push(rack.words(Direction::out)); break;
    case Behaviour::input_bits: item.push(16 * rack.words(Direction::in)); break;
    case Behaviour::output_bits: item.push(16 * rack.words(Direction::out)); break;
    case Behaviour::dip: item.push(firmware.position(Switch::dip)); break;
    case Behaviour::slot_count: item.push(rack.slot_count()); break;
    case Behaviour::adapter_and_module_ids: item.push(firmware.profile().id); [[fallthrough]];
    case Behaviour::module_ids:
      for (const rack::ModulePtr& module : firmware.bus().found()) item.push(module->id);
      item.make_open_ended();
      break;
    case Behaviour::status: item.push(firmware.status()); break;
    case Behaviour::any_slot_failed: item.push(firmware.bus().failed_slots() != 0 ? 1 : 0); break;
    case Behaviour::failed_slots:
      for (int shift = 0; shift < 64; shift += 16) item.push(firmware.bus().failed_slots() >> shift);
      break;
    case Behaviour::live_slots: {
      std::array<std::uint8_t, bytes_for_bits(most_slots)> live{};
      for (std::size_t slot = 0; slot < rack.slot_count(); ++slot) put_bit(live, slot, rack.present(slot));
      item.push_bytes(live);
      break;
    }
    case Behaviour::clock: item.push_words(to_clock_words(firmware.clock().read(now))); break;
  }
}

Refused push_slot_behaviour(Item& item, SlotBehaviour behaviour, const Firmware& firmware, std::size_t slot) {
  const rack::Rack& rack = firmware.rack();
  const rack::ModuleSpec& module = rack.module(slot).spec();
  const bool about_data = behaviour >= SlotBehaviour::input_register && behaviour <= SlotBehaviour::output_data;
  const Direction direction = behaviour >= SlotBehaviour::output_register ? Direction::out : Direction::in;
  const auto lacks = [&](std::string_view what) {
    return refuse(Exception::illegal_address, "the {} in slot {} has no {}", module.model, slot + 1, what);
  };
  if (about_data && module.bytes_of(direction) == 0) {
    const bool is_data = behaviour == SlotBehaviour::input_data || behaviour == SlotBehaviour::output_data;
    if (is_data || !firmware.spec().quirks.zeros_for_absent_data)
      return lacks(direction == Direction::in ? "inputs" : "outputs");
    item.push(0);
    return std::nullopt;
  }

  const std::size_t bit = 8 * rack.offset(slot, direction);
  switch (behaviour) {
    case SlotBehaviour::id: item.push(module.id); break;
    case SlotBehaviour::label: item.push_text(module.label); break;
    case SlotBehaviour::input_register:
    case SlotBehaviour::output_register: item.push(rack::first_register(direction) + bit / 16); break;
    case SlotBehaviour::input_bit_offset:
    case SlotBehaviour::output_bit_offset: item.push(bit % 16); break;
    case SlotBehaviour::input_bit:
    case SlotBehaviour::output_bit: item.push(rack::first_bit(direction) + bit); break;
    case SlotBehaviour::input_bits:
    case SlotBehaviour::output_bits: item.push(module.bits_of(direction)); break;
    case SlotBehaviour::input_data:
    case SlotBehaviour::output_data: item.push_bytes(rack.data(slot, direction)); break;
    case SlotBehaviour::parameter_bytes: item.push(module.parameter_bytes); break;
    case SlotBehaviour::parameters:
      if (module.parameter_bytes == 0) return lacks("parameters");
      item.push_bytes(rack.module(slot).parameters());
      break;
  }
  return std::nullopt;
}

/// Any item of the adapter itself but a composite.
void push_plain(Item& item, std::uint16_t address, const RegisterSpec& spec, const Firmware& firmware, Time now) {
  if (const auto* const constant = std::get_if<Constant>(&spec.source)) {
    const auto own = firmware.spec().constants.find(address);
    item.push_words(own == firmware.spec().constants.end() ? constant->words : own->second);
  } else if (const auto* const text = std::get_if<Text>(&spec.source)) {
    item.push_text(text->text);
  } else if (const auto* const stored = std::get_if<Setting>(&spec.source)) {
    firmware.read_setting(stored->name, item.grow(stored->factory.size()));
  } else if (const auto* const behaviour = std::get_if<Behaviour>(&spec.source)) {
    push_behaviour(item, *behaviour, firmware, now);
  }
}

void push_composite(Item& item, const Composite& composite, const Firmware& firmware, bool serial, Time now) {
  for (const Composite::Part& part :
       serial && !composite.serial_parts.empty() ? composite.serial_parts : composite.parts) {
    Item piece;
    if (const auto* const address = std::get_if<std::uint16_t>(&part)) {
      push_plain(piece, *address, firmware.profile().registers.at(*address), firmware, now);
    } else {
      push_behaviour(piece, std::get<Behaviour>(part), firmware, now);
    }
    item.push_words(piece.words());
  }
}

Refused write_slot(Firmware& firmware, std::size_t slot, SlotBehaviour behaviour, Time now, WordView values) {
  rack::Rack& rack = firmware.rack();
  const rack::ModuleSpec& module = rack.module(slot).spec();
  modbus::Pdu buffer;
  const bool parameters = behaviour == SlotBehaviour::parameters;
  const ByteSpan bytes = buffer.grow(parameters ? module.parameter_bytes : module.output_bytes);
  unpack_words(values, bytes);
  if (parameters) return unless_stored(firmware.write_parameters(slot, bytes, now));
  if (!firmware.outputs_locked() && rack.write_outputs(rack.offset(slot, Direction::out), bytes, now)) {
    firmware.raise(Effect::signals_changed);
  }
  return std::nullopt;
}

}  // namespace

WordSpan Item::grow(std::size_t count) {
  const WordSpan added = WordSpan(words_).subspan(size_, std::min(count, words_.size() - size_));
  size_ += added.size();
  return added;
}

void Item::push_words(WordView words) {
  for (const std::uint16_t word : words) push(word);
}

void Item::push_bytes(ByteView bytes) { pack_words(bytes, grow(words_for_bytes(bytes.size()))); }

void Item::push_text(std::string_view text) {
  push(text.size());
  const WordSpan words = grow(words_for_bytes(text.size()));
  pack_words(as_bytes(text), words);
  for (std::uint16_t& word : words) word = std::rotl(word, 8);
  make_open_ended();
}

Refused unless_stored(bool stored) {
  if (stored) return std::nullopt;
  return refuse(Exception::device_failure, "{}", not_stored);
}

Refused look_up(const Firmware& firmware, std::uint16_t address, Transport transport, Time now, Item& item,
                const RegisterSpec*& spec) {
  spec = firmware.profile().find_register(address);
  if (spec == nullptr)
    return refuse(Exception::illegal_address, "the {} has no register 0x{:04X}", firmware.profile().model, address);
  if (is_slot_register(address) && slot_of(address) >= firmware.rack().slot_count()) {
    return refuse(Exception::illegal_address, "0x{:04X} belongs to slot {}, but the rack has {}", address,
                  slot_of(address) + 1, counted(firmware.rack().slot_count(), "slot"));
  }
  if (const auto* const behaviour = std::get_if<SlotBehaviour>(&spec->source)) {
    return push_slot_behaviour(item, *behaviour, firmware, slot_of(address));
  }
  if (const auto* const composite = std::get_if<Composite>(&spec->source)) {
    push_composite(item, *composite, firmware, is_serial(transport), now);
  } else {
    push_plain(item, address, *spec, firmware, now);
  }
  for (const RegisterSpec::Flag& flag : spec->flags) {
    if (flag.when.holds(firmware.conditions(now))) item.set_bits(flag.bits);
  }
  return std::nullopt;
}

Refused read_special(const Firmware& firmware, std::uint16_t address, Transport transport, Time now, WordSpan values) {
  Item item;
  const RegisterSpec* spec = nullptr;
  if (auto refused = look_up(firmware, address, transport, now, item, spec)) return refused;
  const WordView words = item.words();
  if (values.size() > words.size() && !item.open_ended()) {
    return refuse(Exception::illegal_address,
                  "0x{:04X} ({}) has {}, not {}; special registers are read one address at a time", address, spec->name,
                  counted(words.size(), "word"), values.size());
  }
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = i < words.size() ? words[i] : 0;
  return std::nullopt;
}

Refused write_special(Firmware& firmware, std::uint16_t address, Transport transport, Time now, WordView values) {
  Item item;
  const RegisterSpec* spec = nullptr;
  if (auto refused = look_up(firmware, address, transport, now, item, spec)) return refused;
  if (!spec->writable) return refuse(Exception::illegal_address, "0x{:04X} ({}) is read-only", address, spec->name);
  if (values.size() != item.words().size()) {
    return refuse(Exception::illegal_address, "0x{:04X} ({}) is written as {}, not {}", address, spec->name,
                  counted(item.words().size(), "word"), values.size());
  }
  if (const auto* const stored = std::get_if<Setting>(&spec->source)) {
    if (const auto why = objection(*stored, values)) {
      return refuse(Exception::illegal_value, "0x{:04X} ({}) cannot be {}: {}", address, spec->name, values[0], *why);
    }
    if (stored->name == setting::ip && is_reserved_address(firmware.profile(), unpack_address(values))) {
      return refuse(Exception::illegal_value, "0x{:04X} ({}) cannot be {}: its last octet takes 1 to 253", address,
                    spec->name, to_string(unpack_address(values)));
    }
    return unless_stored(firmware.write_setting(stored->name, values, now));
  }
  if (const auto* const behaviour = std::get_if<SlotBehaviour>(&spec->source)) {
    return write_slot(firmware, slot_of(address), *behaviour, now, values);
  }
  // The clock is the only other item that a profile may make writable.
  const auto moment = from_clock_words(values);
  if (!moment) return refuse(Exception::illegal_value, "that is no date and time; write 00ss hhmm MMdd yyyy in binary");
  return unless_stored(firmware.clock().set(*moment, now));
}

}  // namespace crevisim::adapter
