#include "base/os/descriptor.hpp"

#include <unistd.h>

#include <cerrno>
#include <system_error>

namespace crevisim::os {

Descriptor::~Descriptor() {
  if (number_ >= 0) ::close(number_);
}

std::string last_error() { return std::generic_category().message(errno); }

bool is_broken_pipe() { return errno == EPIPE; }

}  // namespace crevisim::os
