#include "base/os/descriptor.hpp"

#include <unistd.h>

namespace crevisim::os {

Descriptor::~Descriptor() {
  if (number_ >= 0) ::close(number_);
}

}  // namespace crevisim::os
