#pragma once

#include "devices/rack/rack.hpp"

/// Reads and sets a module's named fields, through the channels that hold their bits.
namespace crevisim::rack {

struct FieldRef {
  std::size_t slot = 0;
  const Field* field = nullptr;
};

/// All but the name and the address.
void describe_field(SignalInfo& info, const Field& field, const Module& module);
Reading read_field(const Rack& rack, FieldRef where, Time now);

/// These are for a field that can be set.
Level field_level(const Rack& rack, FieldRef where);
Reading field_reading_at(const Field& field, Level level);
void set_field(Rack& rack, FieldRef where, Level level, Time now);

}  // namespace crevisim::rack
