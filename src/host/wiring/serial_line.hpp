#pragma once

#include <vector>

#include "host/wiring/kept_port.hpp"
#include "host/wiring/placement.hpp"
#include "rig/harness/harness.hpp"

namespace crevisim::wiring {

/// A Modbus serial port and the stations on it. The first station's settings are the line's.
class SerialLine : Pinned {
 public:
  /// Throws an Error if the port cannot be opened.
  SerialLine(net::Loop& loop, const Placement& placement, SerialPort which, std::vector<harness::Harness*> stations);

  [[nodiscard]] const std::string& path() const { return port_.path(); }
  /// A station's settings may have changed.
  void reconfigure();

 private:
  std::unique_ptr<Receiver> accept(Wire& wire);
  void hear_baud(std::uint32_t baud);

  std::vector<harness::Harness*> stations_;
  SerialPort which_;
  Transport mode_;
  Echo echo_;
  bool is_virtual_;
  harness::Session* session_ = nullptr;  ///< The latest; only used while the port hands it bytes.
  std::uint32_t heard_baud_ = 0;
  KeptPort port_;
};

}  // namespace crevisim::wiring
