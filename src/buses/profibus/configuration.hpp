#pragma once

#include <string>
#include <variant>

#include "buses/station/station.hpp"

/// The identifier bytes that describe each slot's data, and that data's order on the line.
namespace crevisim::profibus {

using adapter::IdentifierForm;

/// The adapter's own, with which the vendor's form starts.
inline constexpr std::uint8_t adapter_identifier = 0x00;

/// Empty if none can describe the module.
Bytes identifier_of(const rack::ModuleSpec& module, IdentifierForm form);
Bytes configuration_of(const rack::Rack& rack, IdentifierForm form);

/// The form of `configuration` if it is this rack's, or else why it is not. Any identifier will do that has its slot's
/// sizes, but in the vendor's form a model number must be the module's.
std::variant<IdentifierForm, std::string> match_configuration(ByteView configuration, const rack::Rack& rack);

/// Turns each channel of several bytes in `image` round, between the rack's order and Motorola's.
void swap_words(const rack::Rack& rack, rack::Direction direction, ByteSpan image);

}  // namespace crevisim::profibus
