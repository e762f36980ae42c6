#pragma once

#include "files/import/code_pages.hpp"
#include "files/profile/catalogue.hpp"

namespace crevisim::importer {

struct Options {
  profile::AdapterPtr adapter;  ///< For all racks, whatever the list says.
  std::optional<std::string> sheet;
  std::optional<CodePage> code_page;
};

using profile::Imported;

/// Takes a workbook or a text file, whatever its name. Throws an Error that gives the row and the column.
Imported import_io_list(std::string_view bytes, const profile::Catalogue& catalogue, const Options& options);

}  // namespace crevisim::importer
