#pragma once

#include "files/plant/signal_reader.hpp"
#include "rig/fault/match.hpp"

namespace crevisim::plant {

inline constexpr auto match_keys =
    std::to_array<std::string_view>({"transport", "function", "unit", "address", "signal", "value"});

/// `find` throws an Error for an unknown name.
fault::Match read_match(const json::Field& field, const FindSignal& find);

}  // namespace crevisim::plant
