#pragma once

#include <array>
#include <map>

#include "devices/device/quirks.hpp"
#include "devices/device/signal.hpp"
#include "devices/iolink/device_spec.hpp"
#include "devices/iolink/setting.hpp"

namespace crevisim::iolink {

/// A model of master unit.
struct MasterSpec {
  std::string model;
  std::string description;
  std::size_t max_connections = 0;
};

struct PortSpec {
  DevicePtr device;
  std::string serial_number;
  std::map<std::size_t, Bytes> values;  ///< Of its parameters, by their places in the profile.
};

/// What a port's signal stands for.
struct Terminal {
  enum class Kind : std::uint8_t { digital_in, digital_out, input_field, output_field };

  std::size_t port = 0;
  Kind kind = Kind::digital_in;
  std::size_t field = 0;
  std::string name;
  std::string tag;
};

/// A master unit as its file describes it. The copies of a repeated one share it.
struct UnitSpec {
  std::shared_ptr<const MasterSpec> master;
  std::array<PortSpec, port_count> ports;
  Values settings;
  Quirks quirks;
  std::vector<Terminal> terminals;                       ///< Port by port. A signal's number is its place here.
  std::map<std::string, SignalId, std::less<>> by_name;  ///< And by tag, in lower case.

  /// Once the ports are known.
  void name_terminals();
};

}  // namespace crevisim::iolink
