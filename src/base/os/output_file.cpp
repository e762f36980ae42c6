#include "base/os/output_file.hpp"

#include "base/core/error.hpp"
#include "base/core/text.hpp"
#include "base/os/output_steps.hpp"

namespace crevisim::os {

void OutputFile::check_kind() const {
  if (const std::string start = head(); !start.empty() && !kind_->recognises(start)) {
    fail("{} exists, and is no {} of crevisim's, so it is left alone; choose another place, or remove it",
         printable(path_.string()), kind_->name);
  }
}

void OutputFile::replace(std::string_view content) const {
  constexpr int longest_wait_for_room_ms = 10'000;
  if (is_stream()) return write_all(open(), content, path_, longest_wait_for_room_ms);
  check_kind();
  if (!replace_by_renaming(path_, content, kind_->durable)) replace_in_place(path_, content, kind_->durable);
}

Path write_new_file(const Path& path, std::string_view content) {
  Path name = path;
  const Descriptor file = create_new(name);
  if (!file) cannot("write", name);
  write_all(file, content, name);
  sync_file(file, name);
  return name;
}

}  // namespace crevisim::os
