#pragma once

#include <optional>
#include <string>

#include "buses/ethercat/controller.hpp"

/// The rules of the EtherCAT state machine.
namespace crevisim::ethercat {

/// In their order, but for Boot, which this slave never enters.
enum class State : std::uint8_t { init = 1, pre_op = 2, boot = 3, safe_op = 4, op = 8 };

std::string to_string(State state);

enum class StatusCode : std::uint8_t {
  none = 0x00,
  unspecified = 0x01,
  invalid_transition = 0x11,
  unknown_state = 0x12,
  no_bootstrap = 0x13,
  invalid_mailbox = 0x16,
  no_valid_inputs = 0x18,
  no_valid_outputs = 0x19,
  watchdog = 0x1B,
  invalid_output_manager = 0x1D,
  invalid_input_manager = 0x1E,
};

/// Why the slave cannot be in a state.
struct Objection {
  StatusCode code = StatusCode::none;
  State highest = State::op;  ///< That it can stay in.
  std::string why;
};

/// To the step itself.
std::optional<Objection> object_to_step(State from, State to);
/// To how the master has set up the sync managers that `state` needs.
std::optional<Objection> object_to_setup(State state, const Controller& controller, const Layout& layout);

}  // namespace crevisim::ethercat
