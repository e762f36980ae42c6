#include "devices/modules/kinds.hpp"

namespace crevisim::modules {

std::span<const ModuleKind* const> kinds() {
  static const ModuleKind passive{"passive", rack::make_module<rack::Module>};
  static const ModuleKind power{"power", rack::make_module<rack::Module>};
  static const std::array all{&digital_in,
                              &digital_out,
                              &digital_in_out,
                              &relay,
                              &digital_selectable,
                              &digital_diagnosed,
                              &analog_in,
                              &analog_out,
                              &analog_in_out,
                              &analog_with_points,
                              &rtd,
                              &thermocouple,
                              &counter,
                              &preset_counter,
                              &ssi,
                              &load_cell,
                              &strain_gauge,
                              &strain_gauge_with_points,
                              &pwm,
                              &pulse_out,
                              &serial,
                              &passive,
                              &power,
                              &rack::block_of_bytes};
  return all;
}

}  // namespace crevisim::modules
