#pragma once

#include <map>

#include "devices/rack/module.hpp"
#include "files/profile/catalogue.hpp"

namespace crevisim::importer {

/// What a list says of one channel.
struct ListedChannel {
  std::size_t row = 0;
  std::string tag;
  std::string description;
  std::optional<LevelRange> range;
  std::string unit;
  std::optional<std::pair<double, double>> ends;
  std::optional<LevelRange> raw;  ///< What the ends stand for.
};

struct ListedSlot {
  std::size_t row = 0;  ///< The first that names it.
  rack::ModulePtr spec;
  std::unique_ptr<rack::Module> module;  ///< With the ranges so far.
  /// A field has its index among the fields, counted on from the channels of its direction.
  std::map<std::pair<rack::Direction, std::size_t>, ListedChannel> channels;
};

struct ListedRack {
  std::string name;  ///< Empty if the list gives none.
  profile::AdapterPtr adapter;
  std::map<std::size_t, ListedSlot> slots;
  std::map<std::string, std::size_t> rows_by_tag;
};

/// A rack file, or a plant file for more than one. Throws an Error if it would be too large to load.
std::string file_text(std::span<const ListedRack> racks);

}  // namespace crevisim::importer
