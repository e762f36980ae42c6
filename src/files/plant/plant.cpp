#include "files/plant/plant.hpp"

#include "files/plant/device_reader.hpp"
#include "files/profile/common.hpp"

namespace crevisim::plant {
namespace {

/// Signals and generator steps in all, which is what a plant's memory grows with.
constexpr std::size_t heaviest_plant = 10'000'000;

/// Each copy of a rack has the next serial number, MAC address and IP address, and on a shared line the next station.
Identity identity_of_copy(Identity identity, std::size_t copy, bool shares_line, const json::Field& field) {
  identity.serial_number += static_cast<std::uint32_t>(copy);
  add_big_endian(identity.mac, copy);
  if (identity.ip) identity.ip = identity.ip->after(copy);
  if (shares_line && identity.station + copy > modbus::last_station) {
    field["count"].reject("the stations on one serial line would pass {}", modbus::last_station);
  }
  if (shares_line) identity.station = low_byte(identity.station + copy);
  return identity;
}

/// On a shared PROFIBUS line, each copy has the next address.
void step_dip(PlannedDevice& planned) {
  const std::optional<SignalId> dip = planned.device->find_signal("dip");
  if (!dip || planned.copy == 0 || !planned.listen.profibus || planned.listen.profibus->path.empty()) return;
  const Level next{std::max<double>(planned.dip(), 1) + static_cast<double>(planned.copy)};
  std::erase_if(planned.signals, [&](const stimulus::Assignment& each) { return each.signal == *dip; });
  stimulus::Assignment& assignment = planned.signals.emplace_back();
  assignment.signal = *dip;
  assignment.source = next;
}

/// Unlike a Modbus line, a module's port is never shared.
void check_module_ports(std::span<const PlannedDevice> devices) {
  std::map<std::string, std::string> users;
  for (const PlannedDevice& planned : devices) {
    for (const auto& own : {planned.listen.serial, planned.listen.rs485, planned.listen.profibus}) {
      if (own) users.emplace(own->path, planned.name);
    }
  }
  for (const PlannedDevice& planned : devices) {
    for (const ModulePort& port : planned.module_ports) {
      const std::string user = formatted("{}/{}", planned.name, port.name());
      if (const auto [other, is_new] = users.emplace(port.target.path, user); !is_new && !port.target.path.empty())
        fail(R"({} and {} both have the port {}; give each its own, or write "pty")", other->second, user,
             port.target.path);
    }
  }
}

std::size_t weight_of(const PlannedDevice& planned) {
  std::size_t weight = planned.device->signal_count();
  for (const stimulus::Assignment& assignment : planned.signals) {
    const auto* const generator = std::get_if<stimulus::Generator>(&assignment.source);
    weight += generator != nullptr ? 16 + generator->steps.size() + generator->json.size() / 16 : 4;
  }
  return weight;
}

/// Its members, but those that say which device of a plant it is. `entry` has the plant's "listen" for it.
std::string definition_in(const json::Field& rack, const json::Field& entry) {
  constexpr auto left_out = std::to_array<std::string_view>({"version", "name", "count", "step", "listen"});
  std::string text;
  for (const json::Field& member : rack.members()) {
    if (!find_name(member.key(), left_out)) text += formatted(",{}:{}", json::literal(member.key()), member.dump());
  }
  return entry.has("listen") ? formatted(R"({},"listen":{})", text, entry["listen"].dump()) : text;
}

Listen listen_in(const json::Field& rack) { return rack.has("listen") ? read_listen(rack["listen"]) : Listen(); }

}  // namespace

struct Plant::Pattern {
  json::Field field;
  Blueprint blueprint;
  std::shared_ptr<const std::string> definition;
  std::size_t fingerprint = 0;
  // These come with the first copy.
  std::shared_ptr<const machine::Meanings> meanings;
  PartPlans parts;
  std::shared_ptr<const plc::Program> logic;
  std::vector<stimulus::Assignment> signals;
};

std::uint16_t PlannedDevice::dip() const {
  const std::optional<SignalId> signal = device->find_signal("dip");
  for (const stimulus::Assignment& each : signals) {
    const auto* const level = std::get_if<Level>(&each.source);
    if (each.signal == signal && level != nullptr) return static_cast<std::uint16_t>(level->value);
  }
  return 0;
}

Plant::Plant(const json::Field& root, const profile::Catalogue& catalogue, Replacements replacements)
    : source_(root.dump()), replacements_(std::move(replacements)), files_(root.files()) {
  root.check_version(format_version);
  const bool is_plant = root.has("devices");
  if (root.has("steps")) root.reject("this is a scenario; run it with `crevisim test`, or pass it as --scenario");
  if (profile::is_profile(root)) root.reject("this is a profile; pass its folder as --profiles");
  if (is_plant) root.allow({"version", "name", "devices", "parts", "logic", "wires", "links"});
  const std::vector<json::Field> racks = is_plant ? root["devices"].items(1, most_devices) : std::vector{root};
  Work work;
  for (const json::Field& rack : racks) add_rack(rack, catalogue, is_plant, work);
  root.blame([&] { check_module_ports(devices_); });
  if (PartPlans plans; is_plant) add_parts(root, std::nullopt, plans, work);
  if (is_plant && root.has("logic")) {
    const std::size_t digest = files_->digest();
    add_logic(root["logic"], read_logic(root["logic"], std::nullopt), std::nullopt, work);
    devices_.front().depends_on(formatted("{} {}", root["logic"].dump(), files_->digest() - digest));
  }
  for (const auto& [signal, field, driver] : work.written_by_logic) {
    claim(signal, field, driver, work);
    check_has_no_generator(signal, field, driver);
  }
  // Wires come last, because they may name devices and parts further down.
  for (const Unwired& part : work.parts) connect(part, work);
  for (std::size_t device = 0; device < devices_.size(); ++device) add_wires(work.racks[device], device, work);
  if (is_plant) add_wires(root, std::nullopt, work);
}

Plant::Pattern Plant::read_pattern(const json::Field& field, const json::Field& entry, Names more_keys,
                                   const profile::Catalogue& catalogue, Work& work) {
  std::vector<std::string_view> keys{"version", "name", "signals", "parts", "logic", "wires", "links", "listen"};
  keys.insert(keys.end(), more_keys.begin(), more_keys.end());
  const std::size_t digest = files_->digest();
  Pattern pattern{field, read_blueprint(field, keys, catalogue)};
  field.check_version(format_version);
  for (const std::string& warning : pattern.blueprint.warnings) {
    if (work.warned.insert(warning).second) warnings_.push_back(warning);
  }
  pattern.definition = std::make_shared<const std::string>(definition_in(field, entry));
  pattern.fingerprint = std::hash<std::string>()(*pattern.definition) + files_->digest() - digest;
  return pattern;
}

Plant::Pattern Plant::read_replacement(const std::string& name, const json::Field& entry,
                                       const profile::Catalogue& catalogue, Work& work) {
  const json::Field field = work.replacements.emplace_back("", replacements_.at(name), files_).root();
  if (field.is_object() && field.has("devices")) field.reject("this is a plant, and a device takes one rack");
  Pattern pattern = read_pattern(field, entry, {}, catalogue, work);
  if (field.has("name") && !same_name(field["name"].text(), name))
    field["name"].reject("a running rack keeps its name, which is {}; leave this key out", quote(name));
  if (field.has("listen") && listen_in(field) != listen_in(entry))
    field["listen"].reject("a running rack keeps its endpoints; leave this key out");
  return pattern;
}

void Plant::add_rack(const json::Field& field, const profile::Catalogue& catalogue, bool in_plant, Work& work) {
  using Keys = std::vector<std::string_view>;
  if (!in_plant && field.has("count"))
    field["count"].reject(R"(only a plant repeats a rack; wrap it in {{"devices": [...]}})");
  Pattern common = read_pattern(field, field, in_plant ? Keys{"count", "step"} : Keys{"devices"}, catalogue, work);
  const std::string stem = field.has("name") ? profile::read_identifier(field["name"]) : "rack";
  const Listen listen = listen_in(field);
  const Step step = field.has("step") ? field["step"].choice<Step>(step_names, "step") : Step::port;
  const std::size_t count = field.has("count") ? field["count"].integer<std::size_t>(1, most_devices) : 1;
  if (devices_.size() + count > most_devices)
    field.reject("the plant has more than the limit of {} devices", most_devices);
  const bool shares_line = (listen.serial && !listen.serial->path.empty()) ||
                           (listen.rs485 && !listen.rs485->path.empty()) ||
                           (listen.tcp_gateway && listen.tcp_gateway->on && step == Step::port);

  for (std::size_t copy = 0; copy < count; ++copy) {
    const std::string name = field.has("count") ? formatted("{}-{}", stem, copy + 1) : stem;
    std::optional<Pattern> own;
    if (replacements_.contains(name)) own = read_replacement(name, field, catalogue, work);
    Pattern& pattern = own ? *own : common;
    add_device({.name = name, .listen = listen, .step = step, .copy = copy}, pattern,
               identity_of_copy(pattern.blueprint.identity, copy, shares_line, field), work);
  }
}

void Plant::add_device(PlannedDevice planned, Pattern& pattern, const Identity& identity, Work& work) {
  const json::Field& field = work.racks.emplace_back(pattern.field);
  const bool is_first = pattern.meanings == nullptr;
  const std::size_t index = devices_.size();
  PlannedDevice& added = devices_.emplace_back(std::move(planned));
  added.device = pattern.blueprint.build(identity);
  added.module_ports = pattern.blueprint.ports;
  if (is_first)
    pattern.meanings = std::make_shared<const machine::Meanings>(read_meanings(pattern.blueprint.tags, *added.device));
  added.all_signals = std::make_unique<machine::AllSignals>(*added.device, pattern.meanings);
  add_program(index);
  add_parts(field, index, pattern.parts, work);
  if (is_first && field.has("logic")) {
    const std::size_t digest = files_->digest();
    pattern.logic = read_logic(field["logic"], index);
    pattern.fingerprint += files_->digest() - digest;
  }
  if (pattern.logic) add_logic(field["logic"], pattern.logic, index, work);
  if (is_first) pattern.signals = read_assignments(field.members("signals"), *added.all_signals);
  added.signals = pattern.signals;
  added.definition = pattern.definition;
  added.fingerprint = pattern.fingerprint;
  step_dip(added);
  if (!by_name_.emplace(lower(added.name), index).second)
    field.reject(R"(two devices are called {}; give each its own "name")", quote(added.name));
  weight_ += weight_of(added);
  if (weight_ > heaviest_plant)
    field.reject("the plant has more than the limit of {} signals and generator steps", heaviest_plant);
}

void Plant::keep_only(const std::vector<bool>& kept) {
  std::vector<PlannedDevice> all = std::exchange(devices_, {});
  std::vector<std::size_t> new_index(all.size());
  by_name_.clear();
  own_parts_.clear();  // Only a scenario asks for them, and that needs the whole plant.
  for (std::size_t index = 0; index < all.size(); ++index) {
    if (!kept[index]) continue;
    new_index[index] = by_name_[lower(all[index].name)] = devices_.size();
    devices_.push_back(std::move(all[index]));
  }
  std::erase_if(wires_, [&](const stimulus::WireSpec& wire) { return !kept[wire.from.device]; });
  for (stimulus::WireSpec& wire : wires_) {
    wire.from.device = new_index[wire.from.device];
    wire.to.device = new_index[wire.to.device];
  }
  has_own_logic_ = false;
  std::erase_if(scans_, [&](const machine::ScanSpec& scan) { return !kept[scan.device]; });
  for (machine::ScanSpec& scan : scans_) {
    scan.device = new_index[scan.device];
    for (stimulus::SignalRef& port : scan.ports) port.device = new_index[port.device];
  }
}

std::size_t Plant::device_named(std::string_view name) const {
  if (const auto found = by_name_.find(lower(trim(name))); found != by_name_.end()) return found->second;
  std::vector<std::string_view> names;
  names.reserve(devices_.size());
  for (const PlannedDevice& planned : devices_) names.emplace_back(planned.name);
  fail(Error::Kind::not_found, "unknown device {}; {}", quote(name), suggest(name, names));
}

std::size_t Plant::device_of(std::string_view name, std::optional<std::size_t> home) const {
  if (const std::size_t slash = name.find('/'); slash != std::string_view::npos)
    return device_named(name.substr(0, slash));
  const std::string wanted = lower(trim(name));
  for (const std::string& part : {wanted.substr(0, wanted.rfind('.')), wanted}) {
    const auto found = own_parts_.find(part);
    if (found == own_parts_.end()) continue;
    const machine::AllSignals& nearer = *devices_[home.value_or(found->second)].all_signals;
    return nearer.find_signal(name) || nearer.find_part(name) ? home.value_or(found->second) : found->second;
  }
  if (has_own_logic_ && wanted.starts_with("logic.") && !(home && devices_[*home].all_signals->find_signal(name)))
    return 0;
  if (!home && devices_.size() > 1)
    fail("the plant has several devices, so name one, as in {}",
         quote(formatted("{}/{}", devices_.front().name, name)));
  return home.value_or(0);
}

FoundSignal Plant::find_signal(std::string_view name, std::optional<std::size_t> home) const {
  const std::size_t device = device_of(name, home);
  const SignalBank& signals = *devices_[device].all_signals;
  const SignalId signal = signal_named(signals, local_name(name));
  return {{device, signal}, signals.signal_info(signal)};
}

}  // namespace crevisim::plant
