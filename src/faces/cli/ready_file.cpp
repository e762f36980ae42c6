#include "faces/cli/ready_file.hpp"

#include "base/core/error.hpp"
#include "base/core/text.hpp"
#include "base/os/log.hpp"

namespace crevisim::cli {
namespace {

/// A plant's file may start in the same way, but its first device has an adapter, or more than plain values.
bool is_ready_file(std::string_view head) {
  if (head.starts_with(R"({"http": ")") && head.find(R"("devices": [{"name": ")") != std::string_view::npos)
    return true;
  constexpr std::string_view opening = R"({"devices": [{"name": ")";
  if (!head.starts_with(opening)) return false;
  const std::string first_device = lower(head.substr(opening.size(), head.find('}') - opening.size()));
  return first_device.find("\"adapter\"") == std::string::npos &&
         first_device.find_first_of("{\n") == std::string::npos;
}

constexpr os::OutputKind ready_kind{"ready file", is_ready_file};

}  // namespace

ReadyFile::ReadyFile(const std::string& path) : file_(path, ready_kind) {}

void ReadyFile::write(std::string text) {
  file_.replace(text);
  written_ = std::move(text);
}

ReadyFile::~ReadyFile() {
  std::error_code ignored;
  try {
    // A later simulator may have written its own there.
    if (written_.empty() || file_.is_stream() || file_size(file_.path(), ignored) != written_.size()) return;
    if (os::read_file(file_.path(), written_.size()) == written_) file_.discard();
  } catch (const Error& error) {
    log::warn("{}", error.what());
  }
}

}  // namespace crevisim::cli
