#pragma once

#include "base/json/field.hpp"
#include "files/profile/common.hpp"
#include "rig/machine/all_signals.hpp"

/// A tag is a name, or an object with a name and more.
namespace crevisim::plant {

inline constexpr std::size_t longest_description = 1000;
using profile::longest_unit;

/// The tags that are objects. They can be read in full only once their device is built.
using TagDetails = std::vector<std::pair<SignalId, json::Field>>;

/// Nothing for an object without a name.
std::optional<std::string> read_tag_name(const json::Field& tag, SignalId signal, TagDetails& details);
machine::Meanings read_meanings(const TagDetails& details, const SignalBank& device);

/// Throws an Error if `signal` cannot have these. A unit without ends is mostly a mere label. `raw` has the numbers
/// that the ends stand for, if that is not the full scale.
std::optional<UserScale> user_scale_for(const SignalInfo& signal, std::string_view unit,
                                        std::optional<std::pair<double, double>> ends,
                                        std::optional<LevelRange> raw = {});

}  // namespace crevisim::plant
