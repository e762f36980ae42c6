#include "base/core/error.hpp"
#include "base/core/text.hpp"
#include "base/os/output_file.hpp"

namespace crevisim::os {

void OutputFile::check_kind() const {
  if (const std::string start = head(); !start.empty() && !kind_->recognises(start)) {
    fail("{} exists, and is no {} of crevisim's, so it is left alone; choose another place, or remove it",
         printable(path_.string()), kind_->name);
  }
}

}  // namespace crevisim::os
