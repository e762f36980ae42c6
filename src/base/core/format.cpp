#include "base/core/format.hpp"

namespace crevisim {

std::string formatted_from(fmt::string_view format, fmt::format_args arguments) {
  return fmt::vformat(format, arguments);
}

}  // namespace crevisim
