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
  if (bytes_for_bits(bit) > size) {
    fail("{} of kind {} need {} {}_bytes, not {}", counted(module.channels, "channel"), module.kind->name,
         bytes_for_bits(bit), direction == Direction::in ? "input" : "output", size);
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
  if (!kind->input && !kind->output) return "block of bytes";
  return kind->needs_ranges && (!raw || ranges.empty()) ? "raw channels" : "channels";
}

void lay_out_channels(ModuleSpec& module) {
  module.inputs = channels_for(module, Direction::in);
  module.outputs = channels_for(module, Direction::out);
}

}  // namespace crevisim::rack
