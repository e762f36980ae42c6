#pragma once

#include "files/import/line.hpp"
#include "files/import/listed_rack.hpp"
#include "files/import/numbers.hpp"

namespace crevisim::importer {

/// "Spare", "Reserve" and the like.
bool means_spare(std::string_view text);
/// Adds the line's channel to `slot`, which is one of `rack`'s. Throws Error.
void read_channel(const Line& line, const NumberStyle& numbers, ListedRack& rack, ListedSlot& slot, Notes& notes);

}  // namespace crevisim::importer
