#include "devices/rack/module_spec.hpp"

#include "base/core/bytes.hpp"
#include "base/core/error.hpp"
#include "base/core/text.hpp"

namespace crevisim::rack {
namespace {

std::vector<Channel> channels_for(const ModuleSpec& module, Direction direction) {
  std::vector<Channel> channels;
  std::size_t bit = 0;
  const auto add = [&](Channel::Type type) {
    channels.push_back({type, low_word(bit)});
    bit += channels.back().bits();
  };
  if (const auto type = direction == Direction::in ? module.kind->input : module.kind->output) {
    while (channels.size() < module.channels) add(*type);
  }
  const std::size_t size = module.bytes_of(direction);
  const std::size_t needed =
      std::max(bytes_for_bits(bit), module.channels * module.kind->bytes_of_a_channel[static_cast<int>(direction)]);
  if (needed > size) {
    fail("{} of kind {} need {} {}_bytes, not {}", counted(module.channels, "channel"), module.kind->name, needed,
         direction == Direction::in ? "input" : "output", size);
  }
  bit = 8 * bytes_for_bits(bit);
  while (bit < 8 * size) add(Channel::Type::byte);
  return channels;
}

bool is_all_of(const Field& field, Channel channel) {
  return channel.bits() > 8 && field.bit_offset == channel.bit_offset && field.bits == channel.bits();
}

std::vector<Field> fields_for(const ModuleSpec& module) {
  std::vector<Field> fields;
  for (const Field& field : module.described_fields) {
    const std::size_t bits = module.bits_of(field.direction);
    if (field.bit_offset + field.bits > bits) {
      fail("the field {} ends at bit {}, but the module has {} of {}", field.name, field.bit_offset + field.bits - 1,
           counted(bits, "bit"), field.direction == Direction::in ? "inputs" : "outputs");
    }
    const auto is_it = [&](Channel channel) { return is_all_of(field, channel); };
    if (std::ranges::none_of(module.channels_of(field.direction), is_it)) fields.push_back(field);
  }
  for (const Pin& pin : module.kind->pins) {
    for (std::size_t channel = 0; channel < module.channels; ++channel) {
      const Field& added =
          fields.emplace_back(Field{.name = formatted("{}{}", pin.name, channel), .pin = &pin, .pin_channel = channel});
      if (std::ranges::any_of(module.described_fields,
                              [&](const Field& each) { return same_name(each.name, added.name); }))
        fail("a module of kind {} has a signal {} of its own; give the field another name", module.kind->name,
             added.name);
    }
  }
  return fields;
}

}  // namespace

std::size_t ModuleSpec::bits_of(Direction direction) const {
  const auto& all = channels_of(direction);
  return all.empty() ? 0 : all.back().bit_offset + all.back().bits();
}

std::string_view ModuleSpec::depth() const {
  if (input_bytes + output_bytes == 0) return "no data";
  if (!kind->depth.empty()) return kind->depth;
  if (!kind->input && !kind->output && kind->bytes_of_a_channel[1] == 0)
    return fields.empty() ? "block of bytes" : "named fields";
  return kind->needs_ranges && (!raw || ranges.empty()) ? "raw channels" : "channels";
}

std::string_view ModuleSpec::alias_of(Direction direction, std::size_t channel) const {
  for (const Field& field : described_fields) {
    if (field.direction == direction && is_all_of(field, channels_of(direction)[channel])) return field.name;
  }
  return "";
}

Bytes ModuleSpec::default_parameters() const {
  Bytes all = defaults;
  all.resize(parameter_bytes);
  return all;
}

std::string ModuleSpec::channels_text() const {
  std::vector<std::string> names;
  if (!inputs.empty()) names.push_back(formatted("in0 to in{}", inputs.size() - 1));
  if (!outputs.empty()) names.push_back(formatted("out0 to out{}", outputs.size() - 1));
  for (const Field& field : described_fields) names.push_back(field.name);
  for (const Field& field : fields) {
    if (field.pin != nullptr) names.push_back(field.name);
  }
  return names.empty() ? "none" : listed(names, "and");
}

void lay_out_channels(ModuleSpec& module) {
  module.inputs = channels_for(module, Direction::in);
  module.outputs = channels_for(module, Direction::out);
  module.fields = fields_for(module);
}

}  // namespace crevisim::rack
