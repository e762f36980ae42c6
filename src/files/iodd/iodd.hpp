#pragma once

#include "files/import/io_list.hpp"

/// Turns an IO-Link device description, IODD 1.0.1 or 1.1, into the text of a device profile.
namespace crevisim::iodd {

/// By its look: XML of that kind, or a zip archive that is no workbook.
bool is_iodd(std::string_view bytes);
/// A profile file with each device in `bytes`, which are XML or a zip archive. Throws Error.
importer::Imported import_profile(std::string_view bytes);
/// For Catalogue::read_iodd. It reads a file anew only if that has changed.
std::function<profile::DescribedDevice(const json::Field& file)> file_reader();

}  // namespace crevisim::iodd
