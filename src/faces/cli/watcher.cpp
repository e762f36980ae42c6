#include "faces/cli/watcher.hpp"

#include "base/os/files.hpp"

namespace crevisim::cli {
namespace {

constexpr Duration time_between_looks = 200ms;
constexpr std::size_t largest_file_to_compare = std::size_t{1} << 20;

/// By its content, because some file systems keep times only to the second. 0 if it cannot be read.
std::size_t stamp_of(const os::Path& file) {
  std::error_code problem;
  const std::uintmax_t size = std::filesystem::file_size(file, problem);
  if (problem) return 0;
  if (size > largest_file_to_compare)
    return size + static_cast<std::size_t>(std::filesystem::last_write_time(file, problem).time_since_epoch().count());
  try {
    return std::hash<std::string>()(os::read_file(file, largest_file_to_compare));
  } catch (const Error&) {
    return 0;
  }
}

}  // namespace

Watcher::Watcher(simulator::Simulator& simulator, os::Path file, std::function<void()> redefined)
    : simulator_(simulator),
      file_(std::move(file)),
      redefined_(std::move(redefined)),
      timer_(simulator.loop().timers(), [this] { look(); }) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(file_, ignored))
    fail("--watch needs an ordinary file, and {} is none", printable(file_.string()));
  watch(simulator.plant().files());
  timer_.set_after(time_between_looks);
}

// A file that is known already keeps its stamp, so that an edit during the reading is seen.
void Watcher::watch(const json::NamedFiles& files) {
  std::set<os::Path> wanted = files.wanted();
  wanted.insert(file_);
  std::erase_if(tried_, [&](const auto& each) { return !wanted.contains(each.first); });
  for (const os::Path& each : wanted) {
    if (!tried_.contains(each)) tried_[each] = stamp_of(each);
  }
}

Watcher::Stamps Watcher::stamps_now() const {
  Stamps stamps = tried_;
  for (auto& [file, stamp] : stamps) stamp = stamp_of(file);
  return stamps;
}

// An editor may save in several steps, so the files must have been the same at two looks.
void Watcher::look() {
  const Stamps before = std::exchange(seen_, stamps_now());
  // Not from this timer, because a restart runs the timers that are due.
  if (seen_ == before && seen_ != tried_) simulator_.loop().post([this] { take_up(); });
  timer_.set_after(time_between_looks);
}

void Watcher::take_up() {
  if (simulator_.is_held() || std::exchange(tried_, seen_) == seen_) return;
  harness::Harness& first = simulator_.device(0);
  const auto announce = [&](Severity severity, const std::string& text) {
    simulator_.stage().observers.tell(&harness::Observer::announcement, first, severity, text);
  };
  std::optional<json::Document> document;
  try {
    if (stamp_of(file_) == 0) fail("cannot read {}", printable(file_.string()));
    document.emplace(file_);
    const std::size_t restarted =
        simulator_.change_to({document->root(), simulator_.catalogue()}, simulator::Simulator::Origin::file);
    redefined_();
    announce(Severity::info, formatted("took up the edit, and restarted {}", counted(restarted, "rack")));
  } catch (const Error& error) {
    announce(Severity::error, formatted("the edit is not taken up, and the rack runs on as it was: {}", error.what()));
  }
  if (document) watch(*document->files());
}

}  // namespace crevisim::cli
