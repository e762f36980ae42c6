#include "base/json/named_files.hpp"

#include "base/core/error.hpp"
#include "base/core/text.hpp"
#include "base/os/files.hpp"

namespace crevisim::json {

const NamedFiles::File& NamedFiles::read(const os::Path& name, std::size_t most_bytes) {
  const os::Path path = (folder_ / name).lexically_normal();
  auto known = files_.find(path);
  if (known == files_.end()) {
    if (closed_) {
      fail("the API opens no file, and the simulator has not read {}; name it in the rack file, and start with that",
           quote(name.string()));
    }
    wanted_.insert(path);
    std::string bytes = os::read_file(path, most_bytes);
    const std::size_t hash = std::hash<std::string>()(bytes);
    known = files_.emplace(path, File{path, std::move(bytes), hash}).first;
  }
  digest_ += known->second.hash;
  return known->second;
}

}  // namespace crevisim::json
