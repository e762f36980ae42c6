#pragma once

#include "devices/adapter/firmware.hpp"

namespace crevisim::station {

using adapter::FieldbusState;
using rack::Direction;

/// Who an adapter says it is, from the same registers that Modbus reads.
struct Nameplate {
  std::uint16_t vendor = 0;
  std::uint16_t device_type = 0;
  std::uint16_t product = 0;
  std::uint8_t major = 0;
  std::uint8_t minor = 0;
  std::uint32_t serial_number = 0;
  std::uint32_t firmware_date = 0;
  std::string name;
};

/// The one seam for native buses: all that a bus may change in a rack.
class Station {
 public:
  explicit Station(adapter::Firmware& firmware) : firmware_(&firmware) {}

  [[nodiscard]] const adapter::Firmware& firmware() const { return *firmware_; }
  [[nodiscard]] const rack::Rack& rack() const { return firmware().rack(); }
  [[nodiscard]] const adapter::NativeBusSpec& settings() const { return firmware().spec().native_bus; }
  [[nodiscard]] Nameplate nameplate() const;
  /// A special register of one or two words; 0 if the adapter has none there.
  [[nodiscard]] std::uint32_t item(std::uint16_t address) const;
  /// The ip, netmask or gateway setting.
  [[nodiscard]] IpAddress address(std::string_view setting) const { return firmware().address(setting); }
  /// Whether that is a host's address, under a mask of leading ones, and none that the adapter reserves.
  [[nodiscard]] bool can_take(const IpAddress& ip, const IpAddress& netmask) const;

  /// As long as the modules' data, with no pad byte.
  [[nodiscard]] ByteView image(Direction direction) const;
  /// The internal bus has stopped, so the inputs are stale.
  [[nodiscard]] bool internal_bus_failed() const;

  /// Takes the serial number and the MAC address from the address that it is served at.
  void go_by(const IpAddress& address) { firmware_->go_by(address); }
  /// Brings the inputs up to date, and lights the traffic LED.
  void wake(Time now);
  void write_outputs(std::size_t offset, ByteView bytes, Time now);
  /// Counts the present message as a write, for one that changes nothing through the functions here.
  void note_write() { firmware_->note_bus_write({}); }
  void clear_outputs(Time now);
  void apply_fault_actions(Time now);
  /// Applies them if the master fault option is on, and says whether it is.
  bool lose_master(Time now) { return firmware_->lose_master(now); }
  /// The terminals stay at their fault actions, whoever writes the image.
  void keep_outputs_safe(bool safe, Time now) { firmware_->keep_outputs_safe(safe, now); }
  /// An `error` shows beside the state.
  void report(FieldbusState state, std::optional<FieldbusState> error = std::nullopt);

  /// These return false if the change could not be stored.
  bool write_parameters(std::size_t slot, ByteView parameters, Time now);
  bool write_setting(std::string_view name, std::uint16_t value, Time now);
  bool set_address(const IpAddress& ip, const IpAddress& netmask, const IpAddress& gateway, Time now);
  bool restart(bool to_factory_settings, Time now);

 private:
  adapter::Firmware* firmware_;
};

/// Nothing for a device that is no Crevis rack.
std::optional<Station> station_of(Device& device);

inline bool is_digital(const rack::ModuleSpec& module) { return module.kind->is_digital(); }

}  // namespace crevisim::station
