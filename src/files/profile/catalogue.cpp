#include "files/profile/catalogue.hpp"

#include <list>

#include "base/core/embedded.hpp"
#include "base/os/files.hpp"
#include "files/profile/adapter_reader.hpp"
#include "files/profile/iolink_device_reader.hpp"
#include "files/profile/module_reader.hpp"

namespace crevisim::profile {
namespace {

constexpr std::size_t most_profiles_in_a_file = 2000;
constexpr std::size_t most_profile_files = 2000;
constexpr auto profile_lists = std::to_array<std::string_view>(
    {"adapters", "module_types", "unsized_modules", "iolink_masters", "iolink_devices"});

std::string model_key(std::string_view model) {
  std::string key = lower(trim(model));
  for (const std::string_view separator : {"-", " ", "_", "–", "‑"}) {
    for (std::size_t at = key.find(separator); at != std::string::npos; at = key.find(separator, at)) {
      key.erase(at, separator.size());
    }
  }
  return key;
}

template <class Spec>
std::vector<std::string> models_of(const std::vector<std::shared_ptr<const Spec>>& specs) {
  std::vector<std::string> models;
  models.reserve(specs.size());
  for (const auto& spec : specs) models.push_back(spec->model);
  return models;
}

template <class Pointer>
std::vector<Pointer> values_of(const std::map<std::string, Pointer>& by_model) {
  std::vector<Pointer> all;
  for (const auto& [key, each] : by_model) all.push_back(each);
  return all;
}

/// Reads each entry after the one that it extends. An entry that extends its own model means the known one.
template <class Spec, class Read>
void add_in_order(const std::vector<json::Field>& entries, std::map<std::string, std::shared_ptr<const Spec>>& known,
                  const Read& read) {
  std::map<std::string, const json::Field*> waiting;
  for (const json::Field& entry : entries) {
    const auto [first, is_new] = waiting.emplace(model_key(entry["model"].text(64)), &entry);
    if (!is_new) entry["model"].reject("this model is also described at {}", first->second->place());
  }
  while (!waiting.empty()) {
    const std::size_t added = std::erase_if(waiting, [&](const auto& each) {
      const auto& [key, entry] = each;
      const auto extends = entry->find("extends");
      const std::string parent = extends ? model_key(extends->text(64)) : "";
      if (extends && parent != key && waiting.contains(parent)) return false;
      if (extends && !known.contains(parent)) {
        std::vector<std::string> models;
        for (const auto& [name, spec] : known) models.push_back(spec->model);
        extends->reject("unknown model {}; {}", quote(extends->text()), suggest(extends->text(), models));
      }
      known[key] = std::make_shared<const Spec>(read(*entry, extends ? known[parent].get() : nullptr));
      return true;
    });
    if (added == 0) (*waiting.begin()->second)["extends"].reject("these profiles extend one another in a circle");
  }
}

}  // namespace

bool is_profile(const json::Field& root) {
  return std::ranges::any_of(profile_lists, [&](std::string_view key) { return root.has(key); });
}

Catalogue::Catalogue() {
  std::list<json::Document> documents;
  std::vector<json::Field> roots;
  for (const EmbeddedFile& file : embedded_profiles()) {
    roots.push_back(documents.emplace_back(formatted("built-in {}", file.name), file.content).root());
  }
  add(roots);
}

void Catalogue::add_folder(const os::Path& folder) {
  std::vector<os::Path> files = os::list_folder(folder).json_files;
  for (const char* const name : {"adapters", "modules", "iolink"}) {
    std::error_code ignored;
    if (is_directory(folder / name, ignored))
      std::ranges::copy(os::list_folder(folder / name).json_files, back_inserter(files));
  }
  if (files.empty() || files.size() > most_profile_files) {
    fail("{} holds {} .json files, but a profile folder takes 1 to {}", printable(folder.string()), files.size(),
         most_profile_files);
  }
  std::list<json::Document> documents;
  std::vector<json::Field> roots;
  roots.reserve(files.size());
  for (const os::Path& file : files) roots.push_back(documents.emplace_back(file).root());
  add(roots);
}

void Catalogue::add(std::span<const json::Field> roots) {
  std::vector<std::string_view> keys(profile_lists.begin(), profile_lists.end());
  keys.emplace_back("version");
  for (const json::Field& root : roots) {
    root.check_version(format_version);
    if (!is_profile(root))
      root.reject(R"(this is no profile, which has the key "adapters", "module_types" or "iolink_devices")");
    root.allow(keys);
  }
  const auto entries = [&](std::string_view key) {
    std::vector<json::Field> all;
    for (const json::Field& root : roots) {
      if (root.has(key)) std::ranges::copy(root[key].items(0, most_profiles_in_a_file), back_inserter(all));
    }
    return all;
  };
  for (const json::Field& name : entries("unsized_modules")) unsized_[model_key(name.text(64))] = name.text();
  add_in_order(entries("adapters"), adapters_, read_adapter);
  add_in_order(entries("module_types"), modules_, read_module);
  add_in_order(entries("iolink_masters"), iolink_masters_, read_iolink_master);
  add_in_order(entries("iolink_devices"), iolink_devices_, read_iolink_device);
}

AdapterPtr Catalogue::adapter(std::string_view model) const {
  const auto found = adapters_.find(model_key(model));
  if (found != adapters_.end() && !found->second->abstract) return found->second;
  if (iolink_master(model))
    fail("{} is an IO-Link master and no Crevis adapter; docs/devices/iolink.md describes it", quote(model));
  std::vector<std::string> models = models_of(adapters());
  if (modules_.contains(model_key(model))) fail("{} is a module; the adapter is {}", quote(model), listed(models));
  std::ranges::copy(models_of(iolink_masters()), back_inserter(models));
  fail("unknown adapter {}; {}", quote(model), suggest(model, models));
}

MasterPtr Catalogue::iolink_master(std::string_view model) const {
  const auto found = iolink_masters_.find(model_key(model));
  return found != iolink_masters_.end() ? found->second : nullptr;
}

iolink::DevicePtr Catalogue::iolink_device(std::string_view model) const {
  if (const auto found = iolink_devices_.find(model_key(model)); found != iolink_devices_.end()) return found->second;
  std::vector<std::string> names = models_of(iolink_devices());
  names.insert(names.end(), iolink::mode_names.begin(), iolink::mode_names.end());
  fail("unknown IO-Link device {}; {} (`crevisim list iolink` shows all)", quote(model), suggest(model, names));
}

rack::ModulePtr Catalogue::module(std::string_view model) const {
  const std::string key = model_key(model);
  if (const auto found = modules_.find(key); found != modules_.end()) return found->second;
  if (const auto found = unsized_.find(key); found != unsized_.end()) {
    fail(
        "the {} exists, but its data sizes are not public; describe it in a profile (docs/reference/profiles.md) and "
        "pass --profiles",
        found->second);
  }
  if (adapters_.contains(key)) fail("{} is an adapter, which takes no slot", quote(model));
  fail("unknown module {}; {} (`crevisim list modules` shows all)", quote(model), suggest(model, models_of(modules())));
}

rack::ModulePtr Catalogue::module_with_id(std::string_view series, std::uint16_t id) const {
  for (const auto& [key, module] : modules_) {
    if (module->series == series && module->id == id) return module;
  }
  return nullptr;
}

std::vector<AdapterPtr> Catalogue::adapters() const {
  std::vector<AdapterPtr> all;
  for (const auto& [key, adapter] : adapters_) {
    if (!adapter->abstract) all.push_back(adapter);
  }
  return all;
}

std::vector<rack::ModulePtr> Catalogue::modules() const { return values_of(modules_); }

std::vector<MasterPtr> Catalogue::iolink_masters() const { return values_of(iolink_masters_); }

std::vector<iolink::DevicePtr> Catalogue::iolink_devices() const { return values_of(iolink_devices_); }

}  // namespace crevisim::profile
