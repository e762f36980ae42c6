#include "buses/profibus/process_data.hpp"

#include "buses/profibus/configuration.hpp"

namespace crevisim::profibus {
namespace {

/// By their bit in the command.
enum class Control : std::uint8_t { clear = 1, unfreeze, freeze, unsync, sync };
constexpr auto control_names = std::to_array<std::string_view>({"", "Clear", "Unfreeze", "Freeze", "Unsync", "Sync"});

}  // namespace

Bytes ProcessData::image(rack::Direction direction) const {
  const ByteView own = station_.image(direction);
  Bytes bytes(own.begin(), own.end());
  if (parameters_.big_endian) swap_words(station_.rack(), direction, bytes);
  return bytes;
}

bool ProcessData::take_outputs(ByteView outputs, Time now) {
  const std::size_t size = station_.image(rack::Direction::out).size();
  if (!outputs.empty() && outputs.size() != size) return false;
  fail_safe_ = outputs.size() != size;
  received_.assign(outputs.begin(), outputs.end());
  if (parameters_.big_endian && !fail_safe_) swap_words(station_.rack(), rack::Direction::out, received_);
  if (safe()) make_safe(now);
  if (!synced_) apply(now);
  return true;
}

void ProcessData::apply(Time now) {
  if (!safe()) station_.write_outputs(0, received_, now);
}

void ProcessData::make_safe(Time now) {
  received_.clear();
  if (!parameters_.holds_outputs) station_.apply_fault_actions(now);
}

void ProcessData::obey(std::uint8_t command, Time now) {
  const auto has = [&](Control control) { return (command >> static_cast<int>(control) & 1) != 0; };
  cleared_ = has(Control::clear);
  if (cleared_) make_safe(now);
  if (parameters_.may_freeze && has(Control::freeze)) frozen_ = image(rack::Direction::in);
  if (has(Control::unfreeze)) frozen_.reset();
  if (parameters_.may_sync && (has(Control::sync) || has(Control::unsync))) {
    synced_ = !has(Control::unsync);
    apply(now);
  }
}

std::string describe_control(std::uint8_t command) {
  std::vector<std::string_view> names;
  for (std::size_t bit = 1; bit < control_names.size(); ++bit) {
    if ((command >> bit & 1) != 0) names.push_back(control_names[bit]);
  }
  return names.empty() ? "Operate" : listed(names, "and");
}

}  // namespace crevisim::profibus
