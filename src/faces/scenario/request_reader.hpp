#pragma once

#include "base/json/field.hpp"
#include "faces/scenario/scenario.hpp"

namespace crevisim::scenario {

/// A step whose verb is read, write, modbus or frame.
Ask read_ask(const json::Field& step, std::string_view verb, Caller caller);

}  // namespace crevisim::scenario
