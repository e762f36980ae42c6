#pragma once

#include "base/json/field.hpp"
#include "devices/rack/module.hpp"

/// The parameters of a module that a rack file can set by name: ranges and fault actions.
namespace crevisim::plant {

/// `parameters`, with what the module's entry and its tags say by name.
Bytes with_named_settings(const json::Field& item, const rack::ModuleSpec& spec, ByteView parameters);

/// The channel that a key such as "in3" names. A field gets a number that no channel has.
std::pair<rack::Direction, std::size_t> channel_in(const std::string& key, const rack::ModuleSpec& module);
/// Those that can be chosen.
std::vector<LevelRange> ranges_of(const rack::ModuleSpec& spec, rack::Direction direction, std::size_t channel);
std::vector<std::string_view> fault_actions_of(const rack::ModuleSpec& spec, std::size_t output);

/// Whether `text` is one way to write `sensor`, as "Type K" is for "K".
bool names_sensor(std::string_view text, std::string_view sensor);
/// Sets the parameters for a range such as "4..20 mA", or accepts the name of the usual sensor. Throws Error.
void choose_range(rack::Module& module, rack::Direction direction, std::size_t channel, std::string_view range);

}  // namespace crevisim::plant
