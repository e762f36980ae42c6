#include "base/os/name_lock.hpp"

#include <set>
#include <thread>

#include "base/core/text.hpp"
#include "base/core/time.hpp"
#include "base/os/file_lock.hpp"
#include "base/os/output_file.hpp"

namespace crevisim::os {
namespace {

constexpr std::string_view lock_heading = "crevisim keeps these here:\n";
constexpr std::string_view lock_suffix = ".lock";
constexpr std::size_t largest_lock_file = std::size_t{4} << 20;
constexpr OutputKind lock_kind{"lock file", [](std::string_view head) { return head.starts_with(lock_heading); }};

/// Processes that start together look and lock one at a time.
Descriptor await_turn(const Path& folder) {
  Descriptor turn = open_folder_to_lock(folder);
  for (int tries = 0; tries < 2000 && is_held_elsewhere(turn); ++tries) std::this_thread::sleep_for(5ms);
  return turn;
}

/// In lower case, because some file systems make no difference.
std::set<std::string> names_held_in(const Path& folder) {
  std::set<std::string> names;
  std::error_code problem;
  for (std::filesystem::directory_iterator entry(folder, problem); !problem && entry != end(entry);
       entry.increment(problem)) {
    const std::string file = entry->path().filename().string();
    if (!file.starts_with('.') || !file.ends_with(lock_suffix) || file == lock_suffix) continue;
    if (!is_held_elsewhere(open_file_to_lock(entry->path()))) continue;
    names.insert(lower(file.substr(1, file.size() - 1 - lock_suffix.size())));
    const std::string list = lower(read_file(entry->path(), largest_lock_file));
    for (const std::string_view name : split(list, '\n')) names.emplace(name);
  }
  return names;
}

}  // namespace

NameLock::NameLock(const Path& folder, std::span<const std::string> names) {
  const Descriptor turn = await_turn(folder);
  const std::set<std::string> held = names_held_in(folder);
  const auto taken = std::ranges::find_if(names, [&](const std::string& name) { return held.contains(lower(name)); });
  if (taken != names.end()) {
    taken_ = *taken;
    return;
  }
  const OutputFile list(folder / formatted(".{}{}", names.front(), lock_suffix), lock_kind);
  file_ = list.open();
  if (is_held_elsewhere(file_)) taken_ = names.front();
  // The file's own name says the first, so that a single rack still starts on a full disk.
  if (names.size() > 1) write_all(file_, std::string(lock_heading) + joined(names, "\n") + '\n', list.path());
}

}  // namespace crevisim::os
