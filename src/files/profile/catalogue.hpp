#pragma once

#include <functional>
#include <map>
#include <memory>
#include <span>
#include <string>

#include "base/json/field.hpp"
#include "devices/adapter/adapter_spec.hpp"
#include "devices/iolink/unit_spec.hpp"
#include "devices/rack/module_spec.hpp"

namespace crevisim::profile {

using MasterPtr = std::shared_ptr<const iolink::MasterSpec>;
using AdapterPtr = std::shared_ptr<const adapter::AdapterSpec>;

/// What an IODD file has come to.
struct DescribedDevice {
  iolink::DevicePtr device;
  std::vector<std::string> warnings;  ///< Of all that could not be represented.
};

struct Imported {
  std::string text;                ///< A rack, plant or profile file.
  std::vector<std::string> notes;  ///< What was assumed or left out.
};

/// The adapters, modules, IO-Link masters and IO-Link devices that a file can name. Model names match in any letter
/// case, with or without their hyphen. Look-ups throw an Error that names the nearest model.
class Catalogue {
 public:
  static constexpr int format_version = 1;

  /// The built-in profiles.
  Catalogue();

  /// Adds the profiles in a folder and in its subfolders adapters, modules and iolink. One with a known model takes
  /// that model's place.
  void add_folder(const os::Path& folder);
  /// The documents may extend one another in any order.
  void add(std::span<const json::Field> roots);

  [[nodiscard]] AdapterPtr adapter(std::string_view model) const;
  [[nodiscard]] rack::ModulePtr module(std::string_view model) const;
  [[nodiscard]] iolink::DevicePtr iolink_device(std::string_view model) const;
  /// These two give null if there is none.
  [[nodiscard]] MasterPtr iolink_master(std::string_view model) const;
  [[nodiscard]] rack::ModulePtr module_with_id(std::string_view series, std::uint16_t id) const;
  /// Without the abstract ones.
  [[nodiscard]] std::vector<AdapterPtr> adapters() const;
  [[nodiscard]] std::vector<rack::ModulePtr> modules() const;
  [[nodiscard]] std::vector<MasterPtr> iolink_masters() const;
  [[nodiscard]] std::vector<iolink::DevicePtr> iolink_devices() const;

  // Only the program sets these two, because the library has no XML reader. They throw Error.
  /// Reads the IODD file that a field names.
  std::function<DescribedDevice(const json::Field& file)> read_iodd;
  /// Reads an I/O list for that adapter, or from that sheet. Either may be empty.
  std::function<Imported(const Catalogue&, std::string_view bytes, const std::string& adapter,
                         const std::string& sheet)>
      read_io_list;

 private:
  std::map<std::string, AdapterPtr> adapters_;
  std::map<std::string, rack::ModulePtr> modules_;
  std::map<std::string, MasterPtr> iolink_masters_;
  std::map<std::string, iolink::DevicePtr> iolink_devices_;
  std::map<std::string, std::string> unsized_;  ///< Modules that exist, but whose sizes are not public.
};

/// Whether a file holds profiles rather than a rack, a plant or a scenario.
bool is_profile(const json::Field& root);

}  // namespace crevisim::profile
