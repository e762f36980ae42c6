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
constexpr unsigned model_number_size = 2;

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

struct Identifier {
  Sizes sizes;
  ByteView vendor_bytes;
};

Identifier take_identifier(Cursor& bytes) {
  const auto size_in = [](unsigned code, std::size_t longest) {
    return (code % longest + 1) * ((code & in_words) != 0 ? 2 : 1);
  };
  const unsigned first = bytes.u8();
  Sizes sizes;
  if ((first & compact_input) != 0) sizes.in = size_in(first, longest_compact);
  if ((first & compact_output) != 0) sizes.out = size_in(first, longest_compact);
  if (sizes != Sizes()) return {sizes};
  if ((first & special_output) != 0) sizes.out = size_in(bytes.u8(), longest_special);
  if ((first & special_input) != 0) sizes.in = size_in(bytes.u8(), longest_special);
  const std::size_t vendor_bytes = first & 0x0F;
  return {sizes, bytes.take(vendor_bytes == 0x0F ? 0 : vendor_bytes)};  // 15 stands for none.
}

std::optional<std::string> mismatch(const Identifier& identifier, IdentifierForm form, const rack::ModuleSpec& module) {
  const auto& [sizes, vendor_bytes] = identifier;
  if (sizes != Sizes{module.input_bytes, module.output_bytes}) {
    return formatted("{} in and {} out, not {} and {}", counted(module.input_bytes, "byte"), module.output_bytes,
                     sizes.in, sizes.out);
  }
  if (form == IdentifierForm::vendor && vendor_bytes.size() == model_number_size &&
      big_endian16(vendor_bytes, 0) != module.id)
    return formatted("the model number {:04X}, not {:04X}", module.id, big_endian16(vendor_bytes, 0));
  return std::nullopt;
}

}  // namespace

Bytes identifier_of(const rack::ModuleSpec& module, IdentifierForm form) {
  const bool names_model = form == IdentifierForm::vendor;
  const Length in = length_of(module, Direction::in);
  const Length out = length_of(module, Direction::out);
  const Length longer = in.units > out.units ? in : out;
  if (longer.units > longest_special) return {};
  Writer identifier;
  if (!names_model && longer.units > 0 && longer.units <= longest_compact &&
      (in.units == 0 || out.units == 0 || in == out))
    return identifier.u8(longer.code() | (in.units > 0 ? compact_input : 0) | (out.units > 0 ? compact_output : 0))
        .done();
  identifier.u8((in.units > 0 ? special_input : 0) | (out.units > 0 ? special_output : 0) |
                (names_model ? model_number_size : 0));
  if (out.units > 0) identifier.u8(out.code());
  if (in.units > 0) identifier.u8(in.code());
  if (names_model) identifier.u8(high_byte(module.id)).u8(low_byte(module.id));
  return identifier.done();
}

Bytes configuration_of(const rack::Rack& rack, IdentifierForm form) {
  Writer configuration;
  if (form == IdentifierForm::vendor) configuration.u8(adapter_identifier);
  for (std::size_t slot = 0; slot < rack.slot_count(); ++slot)
    configuration.append(identifier_of(rack.module(slot).spec(), form));
  return configuration.done();
}

std::variant<IdentifierForm, std::string> match_configuration(ByteView configuration, const rack::Rack& rack) {
  std::vector<Identifier> identifiers;
  for (Cursor bytes(configuration); !bytes.ended();) {
    identifiers.push_back(take_identifier(bytes));
    if (!bytes.ok()) return formatted("identifier {} is cut short", identifiers.size());
  }
  // A first module without data has the adapter's identifier too, and then only the count tells the forms apart.
  const bool first_has_data =
      rack.slot_count() > 0 && rack.data(0, Direction::in).size() + rack.data(0, Direction::out).size() > 0;
  const bool starts_with_adapter = !configuration.empty() && configuration[0] == adapter_identifier &&
                                   (first_has_data || identifiers.size() > rack.slot_count());
  const IdentifierForm form = starts_with_adapter ? IdentifierForm::vendor : IdentifierForm::plain;
  const auto of_slots = std::span(identifiers).subspan(starts_with_adapter ? 1 : 0);
  for (std::size_t slot = 0; slot < std::min(of_slots.size(), rack.slot_count()); ++slot) {
    const rack::ModuleSpec& module = rack.module(slot).spec();
    if (const auto why = mismatch(of_slots[slot], form, module))
      return formatted("the {} in slot {} has {}", module.model, slot + 1, *why);
  }
  if (of_slots.size() == rack.slot_count()) return form;
  return formatted("the rack has {}, not {}", counted(rack.slot_count(), "slot"), of_slots.size());
}

void swap_words(const rack::Rack& rack, Direction direction, ByteSpan image) {
  for (std::size_t slot = 0; slot < rack.slot_count(); ++slot) {
    for (const rack::Channel& channel : rack.module(slot).spec().channels_of(direction))
      std::ranges::reverse(image.subspan(rack.offset(slot, direction) + channel.bit_offset / 8, channel.bits() / 8));
  }
}

}  // namespace crevisim::profibus
