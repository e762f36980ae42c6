#include "base/os/advice.hpp"

namespace crevisim::os {

const Advice& advice() {
  static constexpr Advice for_linux{
      .serial_url = "rtu:///dev/ttyUSB0",
      .forbidden_port = "ports below 1024 need a permission",
      .port_permission = "grant it with `sudo setcap cap_net_bind_service=+p` on this program",
      .more_files = "raise it with `ulimit -n`",
      .has_posix_shell = true};
  return for_linux;
}

}  // namespace crevisim::os
