#pragma once

#include "files/iodd/parameters.hpp"

namespace crevisim::iodd {

/// Adds "inputs" and "outputs", with the fields of every layout. Throws an Error if the data cannot have their size.
void add_process_data(Document& document, const Menus& menus, const Parameters& parameters, Members& device);

}  // namespace crevisim::iodd
