#pragma once

#include "host/bridge/master.hpp"
#include "host/bridge/survey.hpp"
#include "host/bridge/way.hpp"

namespace crevisim::audit {

/// Real hardware, asked one request after another by a command that has nothing else to do.
class Hardware {
 public:
  explicit Hardware(const bridge::Target& target)
      : master_(loop_.timers(), target, bridge::way_to(loop_, target), {}) {}

  [[nodiscard]] const bridge::Target& target() const { return master_.target(); }
  /// Empty if no reply came. Throws an Error if the hardware cannot be reached, or the request could change it.
  Bytes ask(ByteView request, std::optional<std::uint8_t> unit = std::nullopt);
  /// Its rack file. Throws an Error if it is no Crevis adapter.
  std::string scan(const profile::Catalogue& catalogue);

 private:
  net::Loop loop_;
  bridge::Master master_;
  bool has_answered_ = false;
};

}  // namespace crevisim::audit
