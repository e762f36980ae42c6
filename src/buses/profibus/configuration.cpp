#include "buses/profibus/configuration.hpp"

#include "base/core/format.hpp"
#include "base/core/octets.hpp"

namespace crevisim::profibus {
namespace {

using rack::Direction;

constexpr unsigned in_words = 0x40;
// A compact identifier
constexpr unsigned compact_input = 0x10;
constexpr unsigned compact_output = 0x20;
constexpr std::size_t longest_compact = 16;
// A special one, which length bytes follow
constexpr unsigned special_input = 0x40;
constexpr unsigned special_output = 0x80;
constexpr std::size_t longest_special = 64;

/// One direction's data, counted in bytes or in words.
struct Length {
  std::size_t units = 0;
  bool words = false;

  [[nodiscard]] std::size_t code() const { return (units - 1) | (words ? in_words : 0); }
  bool operator==(const Length&) const = default;
};

Length length_of(const rack::ModuleSpec& module, Direction direction) {
  const std::size_t bytes = module.bytes_of(direction);
  const bool wide = bytes > 0 && module.channels_of(direction).front().bits() >= 16;
  const bool words = bytes % 2 == 0 && (wide || bytes > longest_special);
  return {words ? bytes / 2 : bytes, words};
}

struct Sizes {
  std::size_t in = 0;
  std::size_t out = 0;

  bool operator==(const Sizes&) const = default;
};

Sizes take_identifier(Cursor& bytes) {
  const auto size_in = [](unsigned code, std::size_t longest) {
    return (code % longest + 1) * ((code & in_words) != 0 ? 2 : 1);
  };
  const unsigned first = bytes.u8();
  Sizes sizes;
  if ((first & compact_input) != 0) sizes.in = size_in(first, longest_compact);
  if ((first & compact_output) != 0) sizes.out = size_in(first, longest_compact);
  if (sizes != Sizes()) return sizes;
  if ((first & special_output) != 0) sizes.out = size_in(bytes.u8(), longest_special);
  if ((first & special_input) != 0) sizes.in = size_in(bytes.u8(), longest_special);
  const std::size_t vendor_bytes = first & 0x0F;
  bytes.take(vendor_bytes == 0x0F ? 0 : vendor_bytes);  // 15 stands for none.
  return sizes;
}

}  // namespace

Bytes identifier_of(const rack::ModuleSpec& module) {
  const Length in = length_of(module, Direction::in);
  const Length out = length_of(module, Direction::out);
  const Length longer = in.units > out.units ? in : out;
  if (longer.units > longest_special) return {};
  Writer identifier;
  if (longer.units > 0 && longer.units <= longest_compact && (in.units == 0 || out.units == 0 || in == out))
    return identifier.u8(longer.code() | (in.units > 0 ? compact_input : 0) | (out.units > 0 ? compact_output : 0))
        .done();
  identifier.u8((in.units > 0 ? special_input : 0) | (out.units > 0 ? special_output : 0));
  if (out.units > 0) identifier.u8(out.code());
  if (in.units > 0) identifier.u8(in.code());
  return identifier.done();
}

Bytes configuration_of(const rack::Rack& rack) {
  Writer configuration;
  for (std::size_t slot = 0; slot < rack.slot_count(); ++slot)
    configuration.append(identifier_of(rack.module(slot).spec()));
  return configuration.done();
}

std::optional<std::string> mismatch(ByteView configuration, const rack::Rack& rack) {
  Cursor bytes(configuration);
  std::size_t slot = 0;
  for (; !bytes.ended(); ++slot) {
    const Sizes sizes = take_identifier(bytes);
    if (!bytes.ok()) return formatted("the identifier of slot {} is cut short", slot + 1);
    if (slot >= rack.slot_count()) continue;
    const rack::ModuleSpec& module = rack.module(slot).spec();
    if (sizes == Sizes{module.input_bytes, module.output_bytes}) continue;
    return formatted("the {} in slot {} has {} in and {} out, not {} and {}", module.model, slot + 1,
                     counted(module.input_bytes, "byte"), module.output_bytes, sizes.in, sizes.out);
  }
  if (slot == rack.slot_count()) return std::nullopt;
  return formatted("the rack has {}, not {}", counted(rack.slot_count(), "slot"), slot);
}

void swap_words(const rack::Rack& rack, Direction direction, ByteSpan image) {
  for (std::size_t slot = 0; slot < rack.slot_count(); ++slot) {
    for (const rack::Channel& channel : rack.module(slot).spec().channels_of(direction))
      std::ranges::reverse(image.subspan(rack.offset(slot, direction) + channel.bit_offset / 8, channel.bits() / 8));
  }
}

}  // namespace crevisim::profibus
