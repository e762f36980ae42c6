#pragma once

#include <cstdint>
#include <span>
#include <string>

namespace crevisim::plc {

struct Source {
  std::string name;
  std::string text;
};

struct Position {
  std::uint32_t file = 0;
  std::uint32_t offset = 0;
};

/// "main.st:12:5"
std::string place_of(std::span<const Source> sources, Position position);
/// Two lines: the source's own, and a mark below the place.
std::string excerpt_at(std::span<const Source> sources, Position position);

}  // namespace crevisim::plc
