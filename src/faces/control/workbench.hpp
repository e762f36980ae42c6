#pragma once

#include "faces/control/views.hpp"

/// What the API says of how a rack is built, and of what it can be built from.
namespace crevisim::control {

Json catalogue_view(const profile::Catalogue& catalogue);
/// A rack or plant file, with its keys in their usual spelling.
std::string definition_text(std::string_view file);
/// `bytes` are an I/O list, or a rack or plant file. Throws Error.
std::string import_text(const profile::Catalogue& catalogue, std::string_view bytes, const std::string& adapter,
                        const std::string& sheet);
/// Those with an end on this device.
Json wires_view(const simulator::Simulator& simulator, std::size_t device);
Json programs_view(const simulator::Simulator& simulator, std::size_t device);

}  // namespace crevisim::control
