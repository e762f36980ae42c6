// A plant's programs, and the signals that its logic reads and drives.
#include "devices/adapter/adapter.hpp"
#include "files/plant/plant.hpp"
#include "files/plant/program_reader.hpp"

namespace crevisim::plant {
namespace {

std::string stem_of_signal(std::string_view name) { return lower(trim(name.substr(0, name.find('.')))); }

}  // namespace

void Plant::add_variables(machine::ScanSpec spec) {
  const plc::Program& program = spec.runtime->program();
  PlannedDevice& planned = devices_[spec.device];
  planned.all_signals->add_variables(spec.runtime, spec.is_logic);
  weight_ += program.visibles.size() + program.memory.size() / 64;
  if (planned.copy == 0) warnings_.insert(warnings_.end(), program.warnings.begin(), program.warnings.end());
  // In one instant the controllers scan first, and then the machine answers.
  const auto is_later = [&](const machine::ScanSpec& other) { return !other.is_logic || spec.is_logic; };
  scans_.insert(std::ranges::partition_point(scans_, is_later), std::move(spec));
}

void Plant::add_program(std::size_t device) {
  auto* const rack = dynamic_cast<adapter::Adapter*>(devices_[device].device.get());
  if (rack != nullptr && rack->firmware().controller())
    add_variables({device, rack->firmware().controller()->runtime()});
}

Plant::DevicesByStem Plant::devices_by_stem() const {
  DevicesByStem by_stem;
  for (std::size_t device = 0; device < devices_.size(); ++device) {
    const SignalBank& signals = *devices_[device].all_signals;
    for (SignalId signal = 0; signal < signals.signal_count(); ++signal) {
      const SignalInfo info = signals.signal_info(signal);
      for (const std::string* const name : {&info.name, &info.tag}) {
        std::vector<std::size_t>& owners = by_stem[stem_of_signal(*name)];
        if (owners.empty() || owners.back() != device) owners.push_back(device);
      }
    }
  }
  return by_stem;
}

// A plant's logic writes DEVICE.NAME, or only the name if no other device has it.
std::optional<FoundSignal> Plant::signal_for_logic(std::string_view name, std::optional<std::size_t> home,
                                                   const DevicesByStem& by_stem) const {
  const auto on = [&](std::size_t device, std::string_view local) -> std::optional<FoundSignal> {
    const SignalBank& signals = *devices_[device].all_signals;
    const auto signal = signals.find_signal(local);
    return signal ? std::optional(FoundSignal{{device, *signal}, signals.signal_info(*signal)}) : std::nullopt;
  };
  if (home) return on(*home, name);
  const std::size_t point = name.find(name.find('/') != name.npos ? '/' : '.');  // A device's name may have a point.
  if (const auto device = by_name_.find(lower(name.substr(0, point))); device != by_name_.end() && point != name.npos)
    return on(device->second, name.substr(point + 1));
  const auto owners = by_stem.find(stem_of_signal(name));
  if (owners == by_stem.end()) return std::nullopt;
  std::optional<FoundSignal> found;
  for (const std::size_t device : owners->second) {
    auto another = on(device, name);
    if (another && found)
      fail("both {0} and {1} have {2}; write {0}.{2}, or `{0}/{2}`", devices_[found->ref.device].name,
           devices_[device].name, printable(name));
    if (another) found = std::move(another);
  }
  return found;
}

std::shared_ptr<const plc::Program> Plant::read_logic(const json::Field& field, std::optional<std::size_t> home) const {
  const auto prefix = [&](std::size_t device) { return home ? "" : devices_[device].name + '/'; };
  const DevicesByStem by_stem = home ? DevicesByStem() : devices_by_stem();
  std::map<std::string, std::optional<st::Outer>> known;
  st::Setting setting{.image_bytes = {}, .retained_bytes = 0};
  setting.find_outer = [&](std::string_view name) -> std::optional<st::Outer> {
    if (const auto entry = known.find(lower(name)); entry != known.end()) return entry->second;
    const auto found = signal_for_logic(name, home, by_stem);
    if (!found) return known[lower(name)] = std::nullopt;
    const SignalInfo& info = found->info;
    if (info.type == SignalType::led || info.type == SignalType::text)
      fail("{} is text, and a machine's logic takes only bits and numbers", info.name);
    const bool is_bit = info.unit == Unit::raw && info.raw == LevelRange{0, 1};
    return known[lower(name)] = {prefix(found->ref.device) + info.name, is_bit ? plc::Kind::boolean : plc::Kind::real,
                                 std::nullopt, why_read_only(info), same_name(name, info.tag)};
  };
  setting.outer_names = [&] {
    std::vector<std::string> names;
    for (std::size_t device = home.value_or(0); device <= home.value_or(devices_.size() - 1); ++device) {
      const SignalBank& signals = *devices_[device].all_signals;
      for (SignalId signal = 0; signal < signals.signal_count() && (home || devices_[device].copy == 0); ++signal)
        names.push_back(signals.signal_info(signal).label());
    }
    return names;
  };
  return read_program(field, setting);
}

void Plant::add_logic(const json::Field& field, std::shared_ptr<const plc::Program> program,
                      std::optional<std::size_t> home, Work& work) {
  machine::ScanSpec spec{home.value_or(0), std::make_shared<plc::Runtime>(std::move(program), "logic", nullptr), true};
  const plc::Program& logic = spec.runtime->program();
  for (const plc::Port& port : logic.ports) {
    spec.ports.push_back(signal_for_logic(port.name, home, {}).value().ref);
    if (!port.written) continue;
    work.written_by_logic.emplace_back(spec.ports.back(), field, [&logic, at = *port.written] {
      return "the logic at " + place_of(logic.sources, at);
    });
  }
  for (const plc::Visible& variable : logic.visibles) {
    if (devices_[spec.device].all_signals->find_signal("logic." + variable.name))
      field.reject("{} has a signal logic.{} already; rename this variable or its program", devices_[spec.device].name,
                   printable(variable.name));
  }
  has_own_logic_ = !home;
  add_variables(std::move(spec));
}

}  // namespace crevisim::plant
