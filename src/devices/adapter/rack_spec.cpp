#include "devices/adapter/rack_spec.hpp"

#include "base/core/format.hpp"

namespace crevisim::adapter {

std::optional<std::string> misfit(const AdapterSpec& adapter, std::span<const rack::ModulePtr> modules) {
  if (modules.size() > adapter.max_slots) {
    return formatted("{} modules, but this adapter holds {}", modules.size(), adapter.max_slots);
  }
  std::size_t input_bytes = 0;
  std::size_t output_bytes = 0;
  for (const rack::ModulePtr& module : modules) {
    if (module->series != adapter.series) {
      return formatted("the {} is of the {}-Series, but the {} takes {}-Series modules", module->model, module->series,
                       adapter.model, adapter.series);
    }
    input_bytes += module->input_bytes;
    output_bytes += module->output_bytes;
  }
  if (input_bytes > adapter.max_input_bytes) {
    return formatted("{} bytes of inputs, but this adapter holds {}", input_bytes, adapter.max_input_bytes);
  }
  if (output_bytes > adapter.max_output_bytes) {
    return formatted("{} bytes of outputs, but this adapter holds {}", output_bytes, adapter.max_output_bytes);
  }
  return std::nullopt;
}

}  // namespace crevisim::adapter
