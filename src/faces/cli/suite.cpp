#include "faces/cli/suite.hpp"

#include "files/profile/catalogue.hpp"

namespace crevisim::cli {
namespace {

constexpr std::size_t most_omissions_named = 50;

/// False for whatever might be a scenario with a mistake in it, so that the mistake is reported.
bool is_another_kind_of_file(const os::Path& file) {
  try {
    const json::Document document(file);
    const json::Field root = document.root();
    if (root.has("steps") || root.has("rack")) return false;
    return root.has("adapter") || root.has("devices") || profile::is_profile(root);
  } catch (const Error&) {
    return false;
  }
}

std::string line_for(const std::vector<os::Path>& paths, std::string_view why) {
  if (paths.empty()) return "";
  std::vector<std::string> names;
  for (const os::Path& path : std::span(paths).first(std::min(paths.size(), most_omissions_named)))
    names.push_back(printable(path.string()));
  if (names.size() < paths.size()) names.push_back(formatted("{} more", paths.size() - names.size()));
  return formatted("skipped {}: {}\n", why, joined(names, ", "));
}

}  // namespace

void Suite::add_folder(const os::Path& folder, bool recursive) {
  const os::Listing listing = os::list_folder(folder);
  std::error_code ignored;
  entered_.insert(canonical(folder, ignored));
  for (const os::Path& file : listing.json_files)
    (is_another_kind_of_file(file) ? files_left_out : files).push_back(file);
  files_left_out.insert(files_left_out.end(), listing.others.begin(), listing.others.end());
  for (const os::Path& inner : listing.folders) {
    if (!recursive) folders_left_out.push_back(inner);
    if (recursive && !entered_.contains(canonical(inner, ignored))) add_folder(inner, true);
  }
}

std::string Suite::omissions() const {
  std::vector<os::Path> folders = folders_left_out;
  std::error_code ignored;
  std::erase_if(folders, [&](const os::Path& folder) { return entered_.contains(canonical(folder, ignored)); });
  return line_for(folders, "folders (--recursive enters them)") +
         line_for(files_left_out, "files that are no scenario (*.json)");
}

}  // namespace crevisim::cli
