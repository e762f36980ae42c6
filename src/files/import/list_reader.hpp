#pragma once

#include "files/import/line.hpp"
#include "files/import/listed_rack.hpp"

namespace crevisim::importer {

/// `adapter` may be null. Throws Error.
std::vector<ListedRack> read_list(const Sheet& sheet, const profile::Catalogue& catalogue,
                                  const profile::AdapterPtr& adapter, Notes& notes);

}  // namespace crevisim::importer
