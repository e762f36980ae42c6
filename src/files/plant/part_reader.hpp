#pragma once

#include "files/plant/signal_reader.hpp"
#include "rig/machine/part.hpp"

namespace crevisim::plant {

/// One key of a part that names a signal outside it.
struct Connection {
  enum class Kind : std::uint8_t {
    command,  ///< The other signal drives the part's.
    output,
    contact,  ///< It is on by the threshold in `field`, or else by `band`.
    encoder,
    pulses,    ///< A command that is a pulse rate.
    handover,  ///< `field` names a conveyor.
  };

  Kind kind = Kind::command;
  std::string own;
  json::Field field;  ///< A name, or an object with the name in "signal".
  std::optional<stimulus::Threshold> band;
  double speed_mm_s = 0;  ///< Of the axis that takes pulses.

  /// Where the name stands.
  [[nodiscard]] json::Field name() const { return field.is_object() ? field["signal"] : field; }
};

struct PartPlan {
  std::shared_ptr<machine::PartSpec> spec;
  std::vector<Connection> connections;
};

/// Other parts and devices need not exist yet.
PartPlan read_part(const json::Field& field);
/// For any kind but a handover.
stimulus::WireSpec wire_for(const Connection& connection, const FoundSignal& own, const FoundSignal& other);

}  // namespace crevisim::plant
