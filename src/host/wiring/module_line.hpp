#pragma once

#include "files/plant/module_port_reader.hpp"
#include "host/wiring/kept_port.hpp"

namespace crevisim::wiring {

/// Joins a serial module's port to a pty or a real port, where a field device or its simulator is.
class ModuleLine final : private harness::Follower {
 public:
  /// Throws an Error if the port cannot be opened.
  ModuleLine(net::Loop& loop, harness::Harness& harness, Device& device, const plant::ModulePort& port);
  ~ModuleLine() override;

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] const std::string& path() const { return port_.path(); }
  [[nodiscard]] const plant::SerialTarget& target() const { return port_.target(); }
  /// Keeps the port open for a module of the device that has taken the last one's place.
  void hand_to(Device& device, const plant::ModulePort& port);

 private:
  void start() override {}
  void follow() override;
  void flush();

  harness::Harness& harness_;
  Device* device_;
  std::string name_;
  SignalId receive_;
  KeptPort port_;
  Bytes waiting_;
  Timer retry_;
};

}  // namespace crevisim::wiring
