#include "base/os/output_file.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>

#include "base/core/error.hpp"
#include "base/core/text.hpp"
#include "base/os/output_steps.hpp"

namespace crevisim::os {
namespace {

constexpr int most_links_followed = 40;

/// Where a path leads. The file need not exist.
struct Destination {
  Path path;
  std::optional<int> descriptor;  ///< For /dev/stdout and the like.
};

Destination follow_links(const Path& path) {
  std::error_code problem;
  Path at = std::filesystem::absolute(path, problem);
  for (int links = 0; links < most_links_followed; ++links) {
    if (std::filesystem::equivalent(at.parent_path(), "/proc/self/fd", problem))
      return {at, static_cast<int>(parse_integer(at.filename().string()).value_or(-1))};
    const Path target = std::filesystem::read_symlink(at, problem);
    if (problem) return {at};
    at = at.parent_path() / target;
  }
  errno = ELOOP;
  cannot("write", path);
}

Descriptor open_for_writing(const Path& path, int flags) {
  return Descriptor(::open(path.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC | O_NONBLOCK | O_NOCTTY | flags, 0666));
}

/// Not every file system can do this, and what has been renamed cannot be taken back.
void sync_folder_of(const Path& path) {
  const Descriptor folder(::open(path.parent_path().c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (folder) ::fsync(folder.get());
}

}  // namespace

Descriptor create_new(Path& name) {
  const Path stem = name;
  for (int number = 2;; ++number) {
    Descriptor file = open_for_writing(name, O_EXCL);
    if (file || errno != EEXIST) return file;
    name = stem.string() + formatted("-{}", number);
  }
}

void sync_file(const Descriptor& file, const Path& path) {
  if (::fsync(file.get()) != 0 && errno != EINVAL) cannot("write", path);
}

bool replace_by_renaming(const Path& path, std::string_view content, bool durable) {
  const Path target = follow_links(path).path;
  Path draft = target.parent_path() / formatted(".crevisim-{}.draft", ::getpid());
  const Descriptor file = create_new(draft);
  if (!file && (errno == EACCES || errno == EROFS || errno == EPERM)) return false;
  if (!file) cannot("write", path);
  bool renamed = false;
  try {
    if (struct stat old{}; ::stat(target.c_str(), &old) == 0) ::fchmod(file.get(), old.st_mode & 0777);
    write_all(file, content, path);
    if (durable) sync_file(file, path);
    renamed = ::rename(draft.c_str(), target.c_str()) == 0;
    if (!renamed && errno != EBUSY && errno != EXDEV && errno != EPERM) cannot("write", path);
  } catch (const Error&) {
    ::unlink(draft.c_str());
    throw;
  }
  if (!renamed) ::unlink(draft.c_str());
  if (renamed && durable) sync_folder_of(target);
  return renamed;
}

void replace_in_place(const Path& path, std::string_view content, bool durable) {
  const Descriptor file = open_for_writing(path, 0);
  const auto size = static_cast<off_t>(content.size());
  if (!file) cannot("write", path);
  // The room comes first, so that a full disk leaves the old content whole.
  if (::fallocate(file.get(), FALLOC_FL_KEEP_SIZE, 0, size) != 0 && (errno == ENOSPC || errno == EDQUOT))
    cannot("write", path);
  write_all(file, content, path);
  if (::ftruncate(file.get(), size) != 0) cannot("write", path);
  if (durable) sync_file(file, path);
}

OutputFile::OutputFile(Path path, const OutputKind& kind) : path_(std::move(path)), kind_(&kind) {
  if (is_stream()) return;
  check_kind();
  const Path target = follow_links(path_).path;
  const bool exists = ::access(target.c_str(), F_OK) == 0;
  if (::access(target.parent_path().c_str(), W_OK) != 0 && (!exists || ::access(target.c_str(), W_OK) != 0))
    cannot("write", path_);
}

bool OutputFile::is_stream() const {
  std::error_code ignored;
  return std::filesystem::is_other(path_, ignored) || follow_links(path_).descriptor;
}

bool OutputFile::is_standard_output() const { return follow_links(path_).descriptor == STDOUT_FILENO; }

std::string OutputFile::head() const {
  const Descriptor file(::open(path_.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY));
  if (!file && errno == ENOENT) return "";
  std::array<char, 4096> start{};
  const ssize_t size = file ? ::read(file.get(), start.data(), start.size()) : -1;
  if (size < 0) cannot("write", path_);
  return {start.data(), static_cast<std::size_t>(size)};
}

Descriptor OutputFile::open() const {
  if (!is_stream()) check_kind();
  // Opened anew, a redirected standard output would lose what it holds. A pipe is, so that it does not block.
  std::error_code ignored;
  const std::optional<int> own =
      std::filesystem::is_fifo(path_, ignored) ? std::nullopt : follow_links(path_).descriptor;
  Descriptor file = own ? Descriptor(::fcntl(*own, F_DUPFD_CLOEXEC, 3)) : open_for_writing(path_, O_TRUNC);
  if (!file) cannot("write", path_);
  return file;
}

bool OutputFile::discard() const {
  if (is_stream()) return false;
  check_kind();
  if (::unlink(follow_links(path_).path.c_str()) == 0 || errno == ENOENT) return true;
  if (::truncate(path_.c_str(), 0) != 0) cannot("write", path_);
  return false;
}

void write_all(const Descriptor& file, std::string_view content, const Path& path, int patience_ms) {
  while (!content.empty()) {
    const ssize_t size = ::write(file.get(), content.data(), content.size());
    pollfd waiting{.fd = file.get(), .events = POLLOUT};
    if (size < 0 && errno != EINTR && (errno != EAGAIN || ::poll(&waiting, 1, patience_ms) == 0)) cannot("write", path);
    content.remove_prefix(static_cast<std::size_t>(std::max<ssize_t>(size, 0)));
  }
}

}  // namespace crevisim::os
