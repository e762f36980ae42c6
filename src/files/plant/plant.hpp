#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "devices/device/device.hpp"
#include "files/plant/listen.hpp"
#include "files/plant/signal_reader.hpp"
#include "files/profile/catalogue.hpp"

namespace crevisim::plant {

/// How the copies of a repeated rack are told apart on the network.
enum class Step : std::uint8_t { port, address };
inline constexpr auto step_names = std::to_array<std::string_view>({"port", "address"});

/// A device that has been built but not started.
struct PlannedDevice {
  std::string name;
  std::unique_ptr<Device> device;
  std::vector<stimulus::Assignment> signals;
  Listen listen;
  Step step = Step::port;
  std::size_t copy = 0;  ///< From 0.

  /// The DIP switch as the file sets it.
  [[nodiscard]] std::uint16_t dip() const;
};

/// The content of a rack or plant file. A rack is a plant of one.
class Plant {
 public:
  static constexpr int format_version = 1;
  static constexpr std::size_t most_devices = 20'000;
  static constexpr std::size_t most_wires = 200'000;

  Plant(const json::Field& root, const profile::Catalogue& catalogue);

  [[nodiscard]] std::vector<PlannedDevice>& devices() { return devices_; }
  [[nodiscard]] const std::vector<PlannedDevice>& devices() const { return devices_; }
  [[nodiscard]] const std::vector<stimulus::WireSpec>& wires() const { return wires_; }

  /// These throw an Error that names the nearest.
  [[nodiscard]] std::size_t device_named(std::string_view name) const;
  /// "DEVICE/SIGNAL", or a signal of the device `home`.
  [[nodiscard]] FoundSignal find_signal(std::string_view name, std::optional<std::size_t> home) const;

  /// No wire joins a device that is kept to one that is not.
  void keep_only(const std::vector<bool>& kept);

 private:
  void add_rack(const json::Field& field, const profile::Catalogue& catalogue, bool in_plant);
  void add_wires(const json::Field& owner, std::optional<std::size_t> home,
                 std::map<stimulus::SignalRef, std::string>& driven);

  std::vector<PlannedDevice> devices_;
  std::map<std::string, std::size_t> by_name_;
  std::vector<stimulus::WireSpec> wires_;
  std::size_t weight_ = 0;
};

}  // namespace crevisim::plant
