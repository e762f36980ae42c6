#include "files/iodd/iodd.hpp"

#include "base/os/files.hpp"
#include "files/import/sheet.hpp"
#include "files/import/zip.hpp"
#include "files/iodd/device.hpp"
#include "files/profile/iolink_device_reader.hpp"

namespace crevisim::iodd {
namespace {

constexpr std::size_t most_zipped_files = 1000;
constexpr std::size_t most_zipped_descriptions = 100;

/// In UTF-8 or in UTF-16.
bool has_root(std::string_view bytes, std::string_view name) {
  std::string start(bytes.substr(0, 65536));
  std::erase(start, '\0');
  const std::size_t first = start.find_first_not_of(" \t\r\n\xEF\xBB\xBF\xFE\xFF");
  return first != std::string::npos && start[first] == '<' && start.find(name) != std::string::npos;
}

/// Vendors pack one file for each version of IODD, and one more for each language.
std::vector<Device> zipped_devices(std::string_view bytes) {
  importer::Zip zip(bytes);
  const std::vector<std::string> names = zip.names(most_zipped_files + 1);
  if (names.size() > most_zipped_files) fail("it holds more than the limit of {} files", most_zipped_files);
  std::map<std::pair<std::uint32_t, std::uint32_t>, Device> by_id;
  std::size_t descriptions = 0;
  for (const std::string& name : names) {
    if (!lower(name).ends_with(".xml")) continue;
    const std::string text = zip.read(name).value_or("");
    if (!has_root(text, "IODevice")) continue;
    if (++descriptions > most_zipped_descriptions)
      fail("it holds more than the limit of {} IODDs", most_zipped_descriptions);
    try {
      const Device device = read_device(text);
      Device& kept = by_id.try_emplace({device.vendor_id, device.device_id}, device).first->second;
      if (kept.edition < device.edition) kept = device;
    } catch (const Error& error) {
      fail("{} in it: {}", quote(name), error.what());
    }
  }
  if (by_id.empty()) fail("this zip archive holds no IODD; if it holds further archives, unpack it");
  std::vector<Device> devices;
  devices.reserve(by_id.size());
  for (auto& [id, device] : by_id) devices.push_back(std::move(device));
  return devices;
}

std::vector<Device> devices_in(std::string_view bytes) {
  return importer::Zip::is_archive(bytes) ? zipped_devices(bytes) : std::vector{read_device(bytes)};
}

iolink::DevicePtr checked(const Device& device) {
  const json::Document document("its profile", device.entry(device.model));
  return std::make_shared<const iolink::DeviceSpec>(profile::read_iolink_device(document.root(), nullptr));
}

profile::DescribedDevice described_in(const json::NamedFiles::File& file) {
  const std::string name = printable(file.path.string());
  try {
    const std::vector<Device> devices = devices_in(file.bytes);
    if (devices.size() > 1)
      fail("it describes {} devices; unpack it and name one file, or let `crevisim import` make profiles of all",
           devices.size());
    profile::DescribedDevice described{checked(devices.front())};
    for (const std::string& warning : devices.front().warnings)
      described.warnings.push_back(formatted("{}: {}", name, warning));
    return described;
  } catch (const Error& error) {
    fail("{}: {}", name, error.what());
  }
}

}  // namespace

bool is_iodd(std::string_view bytes) {
  if (!importer::Zip::is_archive(bytes)) return has_root(bytes, "IODevice") || has_root(bytes, "io-link.com/IODD");
  importer::Zip zip(bytes);
  const std::vector<std::string> names = zip.names(most_zipped_files);
  const auto is_of_a_workbook = [](const std::string& name) { return lower(name).starts_with("xl/"); };
  const auto is_description = [&](const std::string& name) {
    return lower(name).ends_with(".xml") && has_root(zip.read(name).value_or(""), "IODevice");
  };
  return std::ranges::none_of(names, is_of_a_workbook) && std::ranges::any_of(names, is_description);
}

importer::Imported import_profile(std::string_view bytes) {
  const std::vector<Device> devices = devices_in(bytes);
  importer::Imported imported;
  std::vector<std::string> entries;
  for (const Device& device : devices) {
    checked(device);
    // Families often share a name, and models match without their hyphens.
    const std::string model =
        devices.size() > 1 ? formatted("{:.48}-{}.{}", device.model, device.vendor_id, device.device_id) : device.model;
    entries.push_back(device.entry(model));
    for (const std::string& warning : device.warnings)
      imported.notes.push_back(devices.size() > 1 ? formatted("{}: {}", model, warning) : warning);
  }
  imported.text = formatted("{{\n  \"version\": 1,\n  \"iolink_devices\": [{}]\n}}\n", joined(entries, ", "));
  return imported;
}

std::function<profile::DescribedDevice(const json::Field& file)> file_reader() {
  using Known = std::map<os::Path, std::pair<std::size_t, profile::DescribedDevice>>;
  return [known = Known()](const json::Field& field) mutable {
    const json::NamedFiles::File& file = field.named_file(importer::largest_file);
    auto& [hash, described] = known[file.path];
    if (!described.device || hash != file.hash) described = field.blame([&] { return described_in(file); });
    hash = file.hash;
    return described;
  };
}

}  // namespace crevisim::iodd
