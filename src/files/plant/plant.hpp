#pragma once

#include <functional>
#include <list>
#include <map>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include "devices/device/device.hpp"
#include "devices/device/identity.hpp"
#include "files/plant/module_port_reader.hpp"
#include "files/plant/part_reader.hpp"
#include "files/profile/catalogue.hpp"
#include "rig/machine/all_signals.hpp"
#include "rig/machine/scan_spec.hpp"

namespace crevisim::plant {

/// How the copies of a repeated rack are told apart on the network.
enum class Step : std::uint8_t { port, address };
inline constexpr auto step_names = std::to_array<std::string_view>({"port", "address"});

/// A device that has been built. Its harness shares it later, so that names can still be looked up here.
struct PlannedDevice {
  std::string name;
  std::shared_ptr<Device> device;
  std::shared_ptr<machine::AllSignals> all_signals;
  std::vector<stimulus::Assignment> signals;  ///< What they start as.
  Listen listen;
  Step step = Step::port;
  std::size_t copy = 0;  ///< From 0.
  std::vector<ModulePort> module_ports;
  std::shared_ptr<const std::string> definition;  ///< The members of its rack file, but for the name.
  std::size_t fingerprint = 0;                    ///< Of all that it was built from.

  /// The DIP switch as the file sets it.
  [[nodiscard]] std::uint16_t dip() const;
  void depends_on(const std::string& text) { fingerprint = 31 * fingerprint + std::hash<std::string>()(text); }
};

/// The content of a rack or plant file. A rack is a plant of one.
class Plant {
 public:
  static constexpr int format_version = 1;
  static constexpr std::size_t most_devices = 20'000;
  static constexpr std::size_t most_wires = 200'000;
  static constexpr std::size_t most_parts = 100'000;

  /// Rack files that stand in for devices, by their names.
  using Replacements = std::map<std::string, std::string>;

  Plant(const json::Field& root, const profile::Catalogue& catalogue, Replacements replacements = {});

  [[nodiscard]] std::vector<PlannedDevice>& devices() { return devices_; }
  [[nodiscard]] const std::vector<PlannedDevice>& devices() const { return devices_; }
  [[nodiscard]] const std::vector<stimulus::WireSpec>& wires() const { return wires_; }
  /// In the order in which they run within one instant.
  [[nodiscard]] const std::vector<machine::ScanSpec>& scans() const { return scans_; }
  /// What is allowed, and probably not meant.
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

  /// These three throw an Error that names the nearest.
  [[nodiscard]] std::size_t device_named(std::string_view name) const;
  /// For "DEVICE/NAME", for a part of the whole plant or its signal, and for any name on the device `home`.
  [[nodiscard]] std::size_t device_of(std::string_view name, std::optional<std::size_t> home) const;
  [[nodiscard]] FoundSignal find_signal(std::string_view name, std::optional<std::size_t> home) const;

  // In plant_changes.cpp
  /// The device as a rack file of its own.
  [[nodiscard]] std::string definition_of(std::size_t device) const;
  /// The same plant built anew, with this rack file for the device. It opens no file. Throws Error.
  [[nodiscard]] Plant with_definition(std::size_t device, std::string text, const profile::Catalogue& catalogue) const;
  /// Takes over from `old`, which has the same names, the devices that can run on. Returns which ones cannot.
  std::vector<bool> succeed(Plant& old, std::optional<std::size_t> restarted);
  [[nodiscard]] const json::NamedFiles& files() const { return *files_; }

  /// No wire or logic joins a device that is kept to one that is not.
  void keep_only(const std::vector<bool>& kept);

 private:
  /// A part whose wires are still to be made.
  /// The copies of a rack share them.
  using PartPlans = std::vector<std::shared_ptr<const PartPlan>>;
  struct Unwired {
    std::size_t device = 0;
    std::optional<std::size_t> home;  ///< Nothing for a part of the whole plant.
    std::shared_ptr<const PartPlan> plan;
  };
  /// The devices that have a name or a tag which starts so, up to its first point.
  using DevicesByStem = std::map<std::string, std::vector<std::size_t>>;
  /// What the copies of a rack share.
  struct Pattern;
  /// Says what drives an input, if an error has to.
  using Driver = std::function<std::string()>;
  struct Work {
    std::list<json::Document> replacements;
    std::vector<json::Field> racks;  ///< One for each device.
    std::vector<Unwired> parts;
    std::set<std::string> warned;
    std::map<stimulus::SignalRef, Driver> driven;
    std::vector<std::tuple<stimulus::SignalRef, json::Field, Driver>> written_by_logic;
  };

  void add_rack(const json::Field& field, const profile::Catalogue& catalogue, bool in_plant, Work& work);
  Pattern read_pattern(const json::Field& field, const json::Field& entry, Names more_keys,
                       const profile::Catalogue& catalogue, Work& work);
  Pattern read_replacement(const std::string& name, const json::Field& entry, const profile::Catalogue& catalogue,
                           Work& work);
  void add_device(PlannedDevice planned, Pattern& pattern, const Identity& identity, Work& work);
  // In plant_machine.cpp
  /// `plans` keeps what has been read, for the next copy of the rack.
  void add_parts(const json::Field& owner, std::optional<std::size_t> home, PartPlans& plans, Work& work);
  [[nodiscard]] std::size_t home_for(const PartPlan& plan) const;
  void connect(const Unwired& part, Work& work);
  stimulus::WireSpec hand_over(const FoundSignal& passed, const json::Field& to, std::optional<std::size_t> home);
  void add_wires(const json::Field& owner, std::optional<std::size_t> home, Work& work);
  void add_wire(const stimulus::WireSpec& wire, const json::Field& field, Driver driver, Work& work);
  void claim(stimulus::SignalRef signal, const json::Field& field, Driver driver, Work& work) const;
  void check_has_no_generator(stimulus::SignalRef signal, const json::Field& field, const Driver& driver) const;
  // In plant_programs.cpp
  void add_variables(machine::ScanSpec spec);
  void add_program(std::size_t device);
  [[nodiscard]] DevicesByStem devices_by_stem() const;
  [[nodiscard]] std::optional<FoundSignal> signal_for_logic(std::string_view name, std::optional<std::size_t> home,
                                                            const DevicesByStem& by_stem) const;
  [[nodiscard]] std::shared_ptr<const plc::Program> read_logic(const json::Field& field,
                                                               std::optional<std::size_t> home) const;
  void add_logic(const json::Field& field, std::shared_ptr<const plc::Program> program, std::optional<std::size_t> home,
                 Work& work);

  std::string source_;
  Replacements replacements_;
  std::shared_ptr<json::NamedFiles> files_;
  std::vector<PlannedDevice> devices_;
  std::map<std::string, std::size_t> by_name_;
  std::map<std::string, std::size_t> own_parts_;  ///< Those of the whole plant, and the devices that they stand at.
  std::vector<stimulus::WireSpec> wires_;
  std::vector<machine::ScanSpec> scans_;
  bool has_own_logic_ = false;  ///< That of the whole plant stands at the first device.
  std::vector<std::string> warnings_;
  std::size_t weight_ = 0;
};

/// What follows "DEVICE/", or else all of it.
inline std::string_view local_name(std::string_view name) { return name.substr(name.find('/') + 1); }

}  // namespace crevisim::plant
