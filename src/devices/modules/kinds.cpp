#include "devices/modules/kinds.hpp"

namespace crevisim::modules {

std::span<const ModuleKind* const> kinds() {
  static const ModuleKind passive{"passive", rack::make_module<rack::Module>};
  static const ModuleKind power{"power", rack::make_module<rack::Module>};
  static const std::array all{&digital_in, &digital_out,  &digital_in_out, &relay,   &analog_in, &analog_out,
                              &rtd,        &thermocouple, &counter,        &passive, &power,     &rack::block_of_bytes};
  return all;
}

}  // namespace crevisim::modules
