#pragma once

#include "rig/machine/part.hpp"

/// The kinds of part, one to a file. docs/reference/machine.md has their rules. Each function leaves the name to its
/// caller.
namespace crevisim::machine {

struct StrokeSettings {
  Duration out_time{};
  Duration back_time{};
  bool has_two_commands = false;
  double initial = 0;
};
PartSpec cylinder(const StrokeSettings& settings);
PartSpec valve(const StrokeSettings& settings);

struct TankSettings {
  double capacity = 0;
  double initial = 0;
  std::string unit;
  std::vector<double> flows_per_s;
};
PartSpec tank(const TankSettings& settings);

struct ConveyorSettings {
  static constexpr std::size_t most_items = 10'000;

  double length_mm = 0;
  double speed_mm_s = 0;
  double item_mm = 0;
  std::vector<double> sensors_mm;
};
PartSpec conveyor(const ConveyorSettings& settings);
/// A further signal of a conveyor, for a wire from the `passed` of one that feeds it.
OwnSignal conveyor_inlet(std::string name);

struct MotorSettings {
  Duration start_time{};
  Duration overload_time{};
};
PartSpec motor(const MotorSettings& settings);

struct AxisSettings {
  double length_mm = 0;
  double speed_mm_s = 0;
  double initial = 0;
};
PartSpec axis(const AxisSettings& settings);

struct HeaterSettings {
  static constexpr double coldest = -273;
  static constexpr double hottest = 3000;

  double ambient = 0;
  double max = 0;
  double initial = 0;
  Duration lag{};
};
PartSpec heater(const HeaterSettings& settings);

}  // namespace crevisim::machine
