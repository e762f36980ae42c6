#pragma once

#include <optional>
#include <string>

#include "buses/station/station.hpp"

/// The identifier bytes that describe each slot's data, and that data's order on the line.
namespace crevisim::profibus {

/// Empty if none can describe the module.
Bytes identifier_of(const rack::ModuleSpec& module);
Bytes configuration_of(const rack::Rack& rack);

/// Why `configuration` is not this rack's, if it is not. Any identifier will do that has its slot's sizes.
std::optional<std::string> mismatch(ByteView configuration, const rack::Rack& rack);

/// Turns each channel of several bytes in `image` round, between the rack's order and Motorola's.
void swap_words(const rack::Rack& rack, rack::Direction direction, ByteSpan image);

}  // namespace crevisim::profibus
