#pragma once

#include <memory>

#include "devices/iolink/backup.hpp"
#include "devices/iolink/diary.hpp"
#include "devices/iolink/digital_input.hpp"
#include "devices/iolink/process_data.hpp"
#include "devices/iolink/unit_spec.hpp"
#include "devices/iolink/verification.hpp"

namespace crevisim::iolink {

/// A read or a write of a parameter. Whoever began it looks at it again when it is due.
struct Transfer {
  std::uint16_t index = 0;
  std::uint8_t subindex = 0;
  std::optional<Bytes> written;
  Time due;
  Result result;  ///< Its error may be known beforehand.
  bool cancelled = false;
};

/// The values of M32.
enum class StorageCommand : std::uint8_t { none, backup, restore, erase };

/// One port, and what is wired to it.
class Port {
 public:
  struct Counts {
    std::uint8_t communication_errors = 0;
    std::uint8_t overcurrents = 0;
    std::uint16_t backups = 0;
    std::uint16_t restores = 0;
  };

  Port(std::size_t number, const PortSpec& spec, Store& store, Diary& diary, const Clock& clock);

  // port.cpp: power, faults and the link
  /// With the unit's own power, before the ports get theirs.
  void restart();
  void set_power(bool on, Time now);
  /// Those of this port.
  void set_faults(std::vector<HardwareFault> faults, Time now);
  /// Brings the link up to date with the power, the faults and the settings.
  void settle(Time now);
  [[nodiscard]] Time next_deadline() const;
  void advance(Time now);

  [[nodiscard]] Mode mode() const { return static_cast<Mode>(setting(M::mode)); }
  /// What is plugged in, if anything.
  [[nodiscard]] const LinkDevice* plugged() const;
  /// The same, while the master is talking to it.
  [[nodiscard]] const LinkDevice* connected() const { return link_ == Link::none ? nullptr : plugged(); }
  /// Process data is flowing.
  [[nodiscard]] bool operates() const { return link_ == Link::operate; }
  /// As M57 gives it.
  [[nodiscard]] std::uint8_t communication_mode() const;
  /// Zero while nothing is connected.
  [[nodiscard]] Duration cycle() const;
  /// In tenths of a millisecond, rounded up.
  [[nodiscard]] std::int64_t cycle_in_tenths() const { return (cycle() + 100us - 1ns) / 100us; }
  [[nodiscard]] bool overloaded() const { return overloaded_; }
  [[nodiscard]] Counts& counts() { return counts_; }
  [[nodiscard]] const Counts& counts() const { return counts_; }

  // port_data.cpp: the terminal and process data
  void set_input(bool level, Time now) { input_.set_level(level, now); }
  [[nodiscard]] bool input_level() const { return input_.level(); }
  /// Its bit of the digital input word.
  [[nodiscard]] bool input_bit() const;
  void drive_output(bool on);
  [[nodiscard]] bool output_level() const { return driven_ && powered_ && is_output(mode()) && !overloaded_; }
  /// Fields are those of the device that the file names. A spare has those of the same names.
  void set_field(std::size_t field, std::int64_t value) { fields_[field] = value; }
  [[nodiscard]] std::int64_t input_field(std::size_t field) const { return input_field(field, fields_); }
  /// The same if the field `source` had that value.
  [[nodiscard]] std::int64_t input_field_if(std::size_t field, std::size_t source, std::int64_t value) const;
  [[nodiscard]] std::int64_t output_field(std::size_t field) const;
  /// Whether the layout that the file's device has at present holds one of its fields.
  [[nodiscard]] bool carries(const Field& field) const { return wired_ && wired_->carries(field); }
  /// Where a field's lowest bit lies in the port's Modbus area.
  [[nodiscard]] std::size_t bit_in_area(const ProcessData& data, const Field& field) const;
  /// The port's areas of Modbus registers.
  [[nodiscard]] std::array<std::uint8_t, most_process_bytes> input_area() const;
  [[nodiscard]] ByteSpan output_area() { return output_area_; }
  [[nodiscard]] ByteView output_area() const { return output_area_; }
  /// The same through an area of any whole words, as M40 and M41 allocate.
  void read_inputs(ByteSpan area) const;
  void write_outputs(ByteView area);
  [[nodiscard]] bool holds_outputs() const { return (setting(M::error_handling) & 2) != 0; }

  // port_services.cpp: ISDU and data storage
  std::shared_ptr<Transfer> begin(Transfer request, Time now);
  void begin(StorageCommand command, Time now);
  [[nodiscard]] std::optional<Backup> backup() const {
    return Backup::decode(store_->value(M::device_backup, number_));
  }
  /// When a parameter was last read from the device, and what the unit's clock showed then.
  [[nodiscard]] std::pair<Time, Duration> last_read() const { return last_read_; }
  [[nodiscard]] bool storing() const { return storage_.has_value(); }

 private:
  enum class Link : std::uint8_t { none, preoperate, operate };
  struct StorageJob {
    StorageCommand command = StorageCommand::none;
    Time due;
    ErrorCode error = ErrorCode::none;
  };

  [[nodiscard]] std::int64_t setting(M which) const { return store_->number(which, number_); }
  [[nodiscard]] ByteOrder order() const { return static_cast<ByteOrder>(setting(M::byte_order)); }
  [[nodiscard]] const HardwareFault* fault(FaultKind kind) const;
  [[nodiscard]] LinkDevice& device() { return spare_ ? *spare_ : wired_.value(); }
  void connect(Time now);
  void disconnect(bool unexpectedly, Time now);
  void judge_device(Time now);
  void report_events(std::span<const HardwareFault> before, Time now);
  void watch_overload();
  [[nodiscard]] Bytes inputs() const;
  [[nodiscard]] std::int64_t sensed(const LinkDevice& sensor, const Field& field,
                                    std::span<const std::int64_t> values) const;
  [[nodiscard]] std::int64_t input_field(std::size_t field, std::span<const std::int64_t> values) const;
  [[nodiscard]] Duration isdu_time(std::size_t bytes) const;
  [[nodiscard]] ErrorCode injected_error() const;
  void finish(Transfer& transfer, Time now);
  void start_automatic_storage(Time now);
  [[nodiscard]] ErrorCode object_to(StorageCommand command) const;
  void finish_storage(Time now);
  void keep_device_values();

  std::size_t number_;
  const PortSpec* spec_;
  Store* store_;
  Diary* diary_;
  const Clock* clock_;
  std::optional<LinkDevice> wired_;
  std::optional<LinkDevice> spare_;
  std::vector<HardwareFault> faults_;
  std::vector<std::int64_t> fields_;
  DigitalInput input_;
  std::array<std::uint8_t, most_process_bytes> output_area_{};
  Bytes held_inputs_;
  std::vector<std::shared_ptr<Transfer>> transfers_;
  std::optional<StorageJob> storage_;
  Counts counts_;
  std::pair<Time, Duration> last_read_;
  Time busy_until_;
  Time missed_at_ = never;  ///< When a device under verification is given up for missing.
  Time backup_due_ = never;
  Link link_ = Link::none;
  std::optional<ErrorCode> verdict_;  ///< Of the connected device's verification.
  bool powered_ = false;
  bool driven_ = false;
  bool overloaded_ = false;
};

}  // namespace crevisim::iolink
