#include "base/os/advice.hpp"

namespace crevisim::os {

const Advice& advice() {
  static constexpr Advice for_windows{
      .serial_url = "rtu://COM3",
      .forbidden_port = "another program has the port to itself, or Windows has reserved it",
      .port_permission = "look for it in `netstat -ano` and `netsh interface ipv4 show excludedportrange tcp`",
      .more_files = "serve fewer racks, or share them out with --shard",
      .has_posix_shell = false};
  return for_windows;
}

}  // namespace crevisim::os
