#pragma once

#include <functional>
#include <memory>

#include "devices/plc/program.hpp"

namespace crevisim::st {

/// A variable that needs no declaration: a tag, or another signal.
struct Outer {
  std::string name;  ///< The same for all ways to write it.
  plc::Kind kind = plc::Kind::boolean;
  std::optional<plc::Location> location;  ///< Without one, it becomes a Port.
  std::string why_read_only;
  bool is_tag = false;
};

/// Of %I, %Q and %M.
using ImageBytes = std::array<std::uint32_t, 3>;

/// Where a program is to run. As it stands, it suits a file that is checked alone.
struct Setting {
  std::optional<Duration> cycle;
  /// All are 0 for a machine's logic.
  ImageBytes image_bytes{4096, 4096, 16'384};
  /// With 0, RETAIN has no effect.
  std::size_t retained_bytes = 16'384;
  /// May throw an Error for a signal that exists and cannot be used.
  std::function<std::optional<Outer>(std::string_view name)> find_outer;
  /// To suggest one.
  std::function<std::vector<std::string>()> outer_names;
};

inline constexpr std::size_t most_source_bytes = std::size_t{8} << 20;
inline constexpr Duration usual_cycle = 10ms;

/// The sources are UTF-8 or Latin-1. Throws an Error for the first mistake, with its place and its line.
std::shared_ptr<const plc::Program> compile(std::vector<plc::Source> sources, const Setting& setting);

}  // namespace crevisim::st
