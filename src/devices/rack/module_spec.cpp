#include "devices/rack/module_spec.hpp"

#include "base/core/bytes.hpp"
#include "base/core/error.hpp"
#include "base/core/text.hpp"

namespace crevisim::rack {
namespace {

std::optional<Channel::Type> channel_type(ModuleKind kind, Direction direction) {
  const auto only = [&](Direction side, Channel::Type type) {
    return direction == side ? std::optional(type) : std::nullopt;
  };
  switch (kind) {
    case ModuleKind::digital_in: return only(Direction::in, Channel::Type::bit);
    case ModuleKind::digital_out:
    case ModuleKind::relay: return only(Direction::out, Channel::Type::bit);
    case ModuleKind::digital_in_out: return Channel::Type::bit;
    case ModuleKind::analog_in:
    case ModuleKind::rtd:
    case ModuleKind::thermocouple: return only(Direction::in, Channel::Type::word);
    case ModuleKind::analog_out: return only(Direction::out, Channel::Type::word);
    case ModuleKind::counter: return direction == Direction::in ? Channel::Type::count : Channel::Type::byte;
    case ModuleKind::passive:
    case ModuleKind::power:
    case ModuleKind::bytes: break;
  }
  return std::nullopt;
}

std::vector<Channel> channels_for(const ModuleSpec& module, Direction direction) {
  std::vector<Channel> channels;
  std::size_t bit = 0;
  const auto add = [&](Channel::Type type) {
    channels.push_back({type, low_word(bit)});
    bit += channels.back().bits();
  };
  if (const auto type = channel_type(module.kind, direction)) {
    while (channels.size() < module.channels) add(*type);
  }
  const std::size_t size = module.bytes_of(direction);
  if (bytes_for_bits(bit) > size) {
    fail("{} of kind {} need {} {}_bytes, not {}", counted(module.channels, "channel"),
         name_of(module.kind, module_kind_names), bytes_for_bits(bit), direction == Direction::in ? "input" : "output",
         size);
  }
  bit = 8 * bytes_for_bits(bit);
  while (bit < 8 * size) add(Channel::Type::byte);
  return channels;
}

}  // namespace

std::size_t ModuleSpec::bits_of(Direction direction) const {
  const auto& all = channels_of(direction);
  return all.empty() ? 0 : all.back().bit_offset + all.back().bits();
}

std::string_view ModuleSpec::depth() const {
  if (input_bytes + output_bytes == 0) return "no data";
  if (kind == ModuleKind::bytes || kind == ModuleKind::power || kind == ModuleKind::passive) return "block of bytes";
  const bool analog = kind == ModuleKind::analog_in || kind == ModuleKind::analog_out;
  return analog && (!raw || ranges.empty()) ? "raw channels" : "channels";
}

void lay_out_channels(ModuleSpec& module) {
  module.inputs = channels_for(module, Direction::in);
  module.outputs = channels_for(module, Direction::out);
}

}  // namespace crevisim::rack
