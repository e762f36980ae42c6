// The kernel's termios cannot stand beside the C library's, so this file is compiled by itself.
#include "base/os/posix/odd_baud.hpp"

#include <asm/termbits.h>
#include <sys/ioctl.h>

namespace crevisim::os {

bool set_odd_baud_rate(int device, std::uint32_t baud) {
  termios2 settings{};
  if (::ioctl(device, TCGETS2, &settings) != 0) return false;
  settings.c_cflag = (settings.c_cflag & ~static_cast<tcflag_t>(CBAUD | CIBAUD)) | BOTHER;
  settings.c_ispeed = settings.c_ospeed = baud;
  return ::ioctl(device, TCSETS2, &settings) == 0;
}

}  // namespace crevisim::os
