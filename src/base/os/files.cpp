#include "base/os/files.hpp"

#include <algorithm>

#include "base/core/error.hpp"
#include "base/core/text.hpp"
#include "base/os/descriptor.hpp"

namespace crevisim::os {

void saved_as_text(const Path& path) {
  fail("{} has been saved with \".txt\" at its end; rename it", printable(path.string()));
}

void cannot(std::string_view verb, const Path& path) {
  const std::string cause = last_error();
  fail("cannot {} {}: {}", verb, printable(path.string()), cause);
}

Listing list_folder(const Path& folder) {
  Listing listing;
  std::error_code problem;
  for (std::filesystem::directory_iterator entry(folder, problem); !problem && entry != end(entry);
       entry.increment(problem)) {
    const Path& path = entry->path();
    const bool is_json = lower(path.extension().string()) == ".json";
    std::error_code ignored;
    if (path.filename().string().starts_with('.')) {
      if (is_json) listing.others.push_back(path);
    } else if (entry->is_directory(ignored)) {
      listing.folders.push_back(path);
    } else {
      if (lower(path.string()).ends_with(".json.txt")) saved_as_text(path);
      (is_json ? listing.json_files : listing.others).push_back(path);
    }
  }
  if (problem) fail("cannot read the folder {}: {}", printable(folder.string()), problem.message());
  for (auto* const paths : {&listing.json_files, &listing.folders, &listing.others}) std::ranges::sort(*paths);
  return listing;
}

}  // namespace crevisim::os
