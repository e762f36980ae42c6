#include "devices/adapter/eeprom.hpp"

#include <bit>
#include <numeric>

#include "base/core/error.hpp"

namespace crevisim::adapter {
namespace {

constexpr std::string_view parameters_suffix = ".parameters";
constexpr std::size_t clock_offset_words = 4;

std::string parameters_item(std::size_t slot) { return formatted("slot{}{}", slot + 1, parameters_suffix); }

void put_defaults(std::span<const rack::ModulePtr> modules, Eeprom::Items& items) {
  for (std::size_t slot = 0; slot < modules.size(); ++slot) {
    if (modules[slot]->parameter_bytes > 0)
      items[parameters_item(slot)] = pack_words(modules[slot]->default_parameters());
  }
}

}  // namespace

std::optional<std::string> objection(const Setting& setting, WordView words) {
  const std::uint16_t value = words[0];
  if (!setting.choices.empty() && std::ranges::find(setting.choices, value) == setting.choices.end()) {
    std::vector<std::string> choices;
    for (const std::uint16_t choice : setting.choices) choices.push_back(formatted("0x{:04X}", choice));
    return formatted("it takes {}", listed(choices));
  }
  unsigned covered = 0;
  for (const Setting::Field& field : setting.fields) {
    covered |= field.mask;
    const int part = (value & field.mask) >> std::countr_zero(field.mask);
    if (part >= field.least && part <= field.most) continue;
    const std::string subject = field.mask == 0xFFFF ? "it takes" : formatted("its bits 0x{:04X} take", field.mask);
    return formatted("{} {} to {}", subject, field.least, field.most);
  }
  if (covered != 0 && (value & ~covered) != 0) return formatted("its bits 0x{:04X} must be 0", low_word(~covered));
  return std::nullopt;
}

Eeprom::Eeprom(const RackSpec& spec, const Identity& identity) : spec_(&spec), identity_(&identity) { forget(); }

Eeprom::Items Eeprom::file_items() const {
  Items items;
  for (const auto& [address, item] : spec_->adapter->registers) {
    if (const auto* const stored = std::get_if<Setting>(&item.source)) items[stored->name] = stored->factory;
    if (const auto* const behaviour = std::get_if<Behaviour>(&item.source)) {
      if (*behaviour == Behaviour::clock) items[std::string(clock_offset)] = Words(clock_offset_words);
    }
  }
  const auto preset = [&](std::string_view name, Words words) {
    if (const auto item = items.find(name); item != items.end()) item->second = std::move(words);
  };
  if (identity_->ip) preset(setting::ip, pack_words(identity_->ip->bytes()));
  if (identity_->netmask) preset(setting::netmask, pack_words(identity_->netmask->bytes()));
  if (identity_->gateway) preset(setting::gateway, pack_words(identity_->gateway->bytes()));
  if (const auto modular = spec_->native_bus.modular) preset(setting::ethercat_type, {low_word(*modular ? 0 : 1)});
  preset(setting::stations, {make_word(identity_->station, identity_->station)});
  for (const auto& [name, words] : spec_->settings) preset(name, words);
  if (spec_->adapter->plc) items[std::string(retained_memory)] = items[std::string(retained_variables)] = {};
  for (std::size_t slot = 0; slot < spec_->parameters.size(); ++slot) {
    if (!spec_->parameters[slot].empty()) items[parameters_item(slot)] = pack_words(spec_->parameters[slot]);
  }
  return items;
}

std::vector<std::string> Eeprom::models() const {
  std::vector<std::string> names;
  names.reserve(modules_.size());
  for (const rack::ModulePtr& module : modules_) names.push_back(module->model);
  return names;
}

void Eeprom::recall(const Memory& memory) {
  const AdapterSpec& adapter = *spec_->adapter;
  if (memory.model != adapter.model) {
    fail(Error::Kind::conflict, "it was stored by a {}, and this is a {}", printable(memory.model), adapter.model);
  }
  const bool same_slots = memory.modules == models();
  Items items = file_items();
  for (const auto& [name, words] : memory.items) {
    if (!same_slots && name.ends_with(parameters_suffix)) continue;
    const auto item = items.find(name);
    if (item == items.end()) fail(Error::Kind::conflict, "the {} has nothing called {}", adapter.model, quote(name));
    const bool fits = name == retained_memory ? words.size() <= adapter.plc.value_or(PlcSpec()).retained_words
                                              : name == retained_variables || words.size() == item->second.size();
    const Setting* const stored = adapter.find_setting(name);
    if (!fits || (stored != nullptr && objection(*stored, words))) {
      fail(Error::Kind::conflict, "{} has a value that the {} does not take", quote(name), adapter.model);
    }
    item->second = words;
  }
  items_ = std::move(items);
  if (!same_slots) {
    surroundings_->notice(Severity::info, "the slots have changed, so their parameters are back at their defaults");
    std::ignore = store(items_);  // Or the old ones would return with the old slots.
  }
}

WordView Eeprom::read(std::string_view name) const {
  const auto item = items_.find(name);
  return item == items_.end() ? WordView() : WordView(item->second);
}

std::uint16_t Eeprom::word(std::string_view name, std::uint16_t otherwise) const {
  const WordView words = read(name);
  return words.empty() ? otherwise : words[0];
}

Bytes Eeprom::parameters(std::size_t slot) const {
  Bytes bytes(modules_[slot]->parameter_bytes);
  unpack_words(read(parameters_item(slot)), bytes);
  return bytes;
}

std::uint16_t Eeprom::checksum() const {
  std::uint64_t sum = 0;
  for (const auto& [name, words] : items_) {
    if (name != retained_memory && name != retained_variables && name != clock_offset)
      sum = std::accumulate(words.begin(), words.end(), sum);
  }
  return low_word(sum);
}

bool Eeprom::store(const Items& items) const {
  if (surroundings_ == nullptr || !surroundings_->keeps_memory()) return true;
  // Only what differs from the rack file, so that an edit of that file still takes effect.
  Memory memory{spec_->adapter->model, models()};
  const Items original = file_items();
  for (const auto& item : items) {
    const auto was = original.find(item.first);
    if (was == original.end() || was->second != item.second) memory.items.insert(item);
  }
  return surroundings_->keep(memory);
}

bool Eeprom::commit(Items items) {
  if (!store(items)) return false;
  items_ = std::move(items);
  damaged_ = false;
  return true;
}

bool Eeprom::write(Items changes) {
  const auto is_so = [&](const auto& change) { return std::ranges::equal(read(change.first), change.second); };
  if (!damaged_ && std::ranges::all_of(changes, is_so)) return true;
  changes.insert(items_.begin(), items_.end());
  return commit(std::move(changes));
}

bool Eeprom::write_parameters(std::size_t slot, ByteView parameters) {
  return write(parameters_item(slot), pack_words(parameters));
}

bool Eeprom::restore(std::span<const std::string> names) {
  const auto named = [&](std::string_view name) { return std::ranges::find(names, name) != names.end(); };
  Items items = items_;
  for (auto& [name, words] : items) {
    if (const Setting* const stored = spec_->adapter->find_setting(name)) {
      if (named(name) || named(RestartForm::all_settings)) words = stored->factory;
    } else if (named(name)) {
      words.clear();
    }
  }
  if (named(RestartForm::slot_parameters)) put_defaults(modules_, items);
  return commit(std::move(items));
}

void Eeprom::fit(std::span<const rack::ModulePtr> modules) {
  if (std::ranges::equal(modules, modules_)) return;
  modules_.assign(modules.begin(), modules.end());
  std::erase_if(items_, [](const auto& item) { return item.first.ends_with(parameters_suffix); });
  put_defaults(modules_, items_);
  std::ignore = store(items_);  // No request waits for this, and the store reports its own failures.
}

void Eeprom::forget() {
  const auto modules = spec_->terminals.modules();
  modules_.assign(modules.begin(), modules.end());
  items_ = file_items();
  damaged_ = false;
  std::ignore = store(items_);
}

}  // namespace crevisim::adapter
