#include "base/core/footprint.hpp"

#include <span>

namespace crevisim {

void Footprint::add_lines(std::uintptr_t first, std::uintptr_t end) {
  for (std::uintptr_t line = first - first % cache_line_bytes; line < end && count_ < lines_.size();
       line += cache_line_bytes) {
    const auto distance = static_cast<std::int32_t>(line - address_of(this));
    if (std::ranges::find(lines_, distance) == lines_.end()) lines_[count_++] = distance;
  }
}

void Footprint::fetch_first_half() const {
#pragma GCC unroll 32
  for (const std::int32_t distance : std::span(lines_).first(first_half)) fetch_ahead(address_of(this) + distance);
}

void Footprint::fetch_second_half() const {
  if (!needs_second_half_) return;
#pragma GCC unroll 32
  for (const std::int32_t distance : std::span(lines_).subspan(first_half)) fetch_ahead(address_of(this) + distance);
}

}  // namespace crevisim
