#pragma once

#include "base/os/descriptor.hpp"
#include "base/os/files.hpp"

namespace crevisim::os {

/// One kind of file that this program writes.
struct OutputKind {
  std::string_view name;                      ///< "JUnit report"
  bool (*recognises)(std::string_view head);  ///< By the first 4 KiB.
  bool durable = false;                       ///< It is on the disk when a write returns.
};

/// The only way by which a user's path is written. It touches a file only if that is empty or of its own kind, and
/// follows symbolic links. Whatever goes wrong is thrown as an Error that names the file and the cause.
class OutputFile {
 public:
  /// Throws already if the file is of another kind, or could not be written.
  OutputFile(Path path, const OutputKind& kind);

  [[nodiscard]] const Path& path() const { return path_; }
  /// A pipe, a device or one of our own descriptors, where nothing can be taken back.
  [[nodiscard]] bool is_stream() const;
  [[nodiscard]] bool is_standard_output() const;

  /// A reader sees the old content or the new, even if this process is killed. A file that is mounted by itself, or
  /// whose folder is read-only, can only be written in place.
  void replace(std::string_view content) const;
  /// Empties it, for write_all().
  [[nodiscard]] Descriptor open() const;
  /// Removes it, or empties it and returns false if it cannot be removed. A link to it stays.
  bool discard() const;

 private:
  /// Up to 4 KiB, and nothing if there is no file.
  [[nodiscard]] std::string head() const;
  void check_kind() const;

  Path path_;
  const OutputKind* kind_;
};

/// Waits up to `patience_ms` each time that a pipe is full.
void write_all(const Descriptor& file, std::string_view content, const Path& path, int patience_ms = 0);
/// Writes `content` under the name `path`, or else PATH-2 and so on, whichever does not exist yet.
Path write_new_file(const Path& path, std::string_view content);

}  // namespace crevisim::os
