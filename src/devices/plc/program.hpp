#pragma once

#include <map>
#include <memory>

#include "base/core/bytes.hpp"
#include "devices/device/signal.hpp"
#include "devices/plc/code.hpp"
#include "devices/plc/notation.hpp"
#include "devices/plc/source.hpp"

namespace crevisim::plc {

enum class Area : std::uint8_t { input, output, flags };
inline constexpr std::string_view area_letters = "IQM";

struct Location {
  Area area = Area::input;
  std::uint32_t byte = 0;
  std::optional<std::uint8_t> bit;

  bool operator==(const Location&) const = default;
};

/// Bytes of an image that the program uses, and where it has its copy of them.
struct Stretch {
  Area area = Area::input;
  std::uint32_t byte = 0;
  std::uint32_t size = 0;
  std::uint32_t address = 0;
  std::uint32_t as_read = 0;  ///< A second copy, which shows what a scan has changed.
};

/// A single value or a string, somewhere in the program's memory.
struct Leaf {
  Cell reference = 0;
  Kind kind = Kind::boolean;
  std::uint32_t capacity = 0;  ///< As in Argument.
  std::optional<Location> location;

  [[nodiscard]] std::uint32_t packed_size() const { return capacity + size_of(kind); }
};

struct Visible {
  std::string name;
  Leaf leaf;
  std::shared_ptr<const Labels> labels;
  std::optional<std::pair<Cell, Cell>> limits;
  bool is_constant = false;
};

struct Retained {
  std::uint64_t key = 0;  ///< Of its name and shape, so that it is found again in an edited program.
  std::vector<Leaf> leaves;
};

/// The initial value of a variable in an image, which the program's own initial memory holds.
struct Preset {
  Leaf leaf;
  std::optional<std::size_t> unless_retained;  ///< In Program::retained.
};

/// A name that the program uses and its surroundings define, outside any image.
struct Port {
  std::string name;
  Leaf leaf;
  std::optional<Position> written;
};

struct Task {
  Duration interval{};
  std::uint32_t routine = 0;
};

/// What the compiler makes. Every copy of a rack shares it.
struct Program {
  std::vector<Source> sources;  ///< The standard's own blocks come first.
  Code code;
  std::vector<Position> positions = std::vector<Position>(1);  ///< Of each instruction.
  Bytes memory;
  std::uint32_t first_variable = 0;  ///< The images lie below it.
  std::vector<Task> tasks;           ///< The most urgent first.
  std::vector<Stretch> stretches;
  std::vector<Preset> presets;
  std::vector<Retained> retained;
  std::vector<Port> ports;
  std::vector<Visible> visibles;
  std::map<std::string, SignalId> by_name;  ///< In lower case.
  std::size_t pou_count = 0;
  std::size_t declaration_count = 0;  ///< With types and global variables.
  std::vector<std::string> warnings;
};

}  // namespace crevisim::plc
