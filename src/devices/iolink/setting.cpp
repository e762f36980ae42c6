#include "devices/iolink/setting.hpp"

#include "base/core/format.hpp"

namespace crevisim::iolink {
namespace {

constexpr Format up_to(std::int64_t most, std::size_t size = 1) { return {.size = size, .most = most}; }
constexpr Format text_of(std::size_t size) { return {Format::Type::text, size}; }
constexpr Format bytes_up_to(std::size_t size) { return {Format::Type::bytes, size}; }
constexpr Format per_mille{.size = 2, .least = -1000, .most = 1000};
constexpr Format any_address = up_to(0xFFFFFFFF, 4);

using enum Setting::Kind;

constexpr auto settings_table = std::to_array<Setting>({
    {M::reset, "Parameters reset", command, 1, 6500, up_to(8)},
    {M::network_type, "Network Type", stored, 1, 6250, {.least = 2, .most = 6}, ethernet_and_modbus},
    {M::brightness, "Display brightness", stored, 1, 5900, {.least = 1, .most = 20}, 7},
    {M::language, "Language", stored, 1, 5901, up_to(10)},
    {M::time_zone, "Time zone", stored, 1, 5902, {.least = -96, .most = 96}},
    {M::user_tag, "User tag name", stored, 1, 5800, text_of(32)},
    {M::all_modes, "I/O batch setting", command, 1, 6501, up_to(6)},
    {M::mode, "I/O setting", stored, port_count, 5500, up_to(5), 5},
    {M::input_filter, "Input filter", stored, port_count, 5516, up_to(5)},
    {M::input_hold, "Input hold time", stored, port_count, 5532, up_to(3)},
    {M::error_handling, "Error handling", stored, port_count, 5548, up_to(3)},
    {M::input_bit, "Input bit", stored, port_count, 0, up_to(255)},  // 255 is the manual's -1.
    {M::input_to_output, "Input port to output", stored, port_count, 0, up_to(16)},
    {M::pulse_input, "Pulse input", stored, port_count, 0, up_to(5)},
    {M::inversion, "Input inversion", stored, port_count, 0, up_to(1)},
    {M::synchronization, "I/O synchronization", stored, port_count, 5564, up_to(1003, 2)},
    {M::lowest_frequency, "Lowest frequency", stored, port_count, 0, up_to(4)},
    {M::device_id, "Device ID", stored, port_count, 5830, up_to(0xFFFFFF, 3)},
    {M::verification, "Device verification", stored, port_count, 5580, up_to(3)},
    {M::automatic_storage, "Automatic backup", stored, port_count, 5596, up_to(3)},
    {M::storage_command, "Backup/restore", command, port_count, 6550, up_to(3)},
    {M::iodd_use, "IODD conditions", stored, port_count, 5612, up_to(1), 1},
    {M::input_words, "Input words", stored, port_count, 5628, up_to(16), 2},
    {M::output_words, "Output words", stored, port_count, 5644, up_to(16), 2},
    {M::allocate_words, "Auto allocation", command, 1, 0, up_to(1)},
    {M::byte_order, "Process data LSB/MSB", stored, port_count, 5660, up_to(3)},
    {M::time_stamp, "Time stamp", stored, 1, 5904, up_to(4)},
    {M::cycle_time, "Cycle time", monitor, port_count, 6100, up_to(1000, 2)},
    {M::transmission_rate, "Transmission rate", monitor, port_count, 6116, up_to(3)},
    {M::communication_errors, "Communication errors", monitor, port_count, 6132, up_to(255)},
    {M::checksum_errors, "ISDU checksum errors", monitor, port_count, 6148, up_to(255)},
    {M::rate_error, "Transmission rate error", monitor, port_count, 6164, per_mille},
    {M::width_error, "Signal width error", monitor, port_count, 6180, per_mille},
    {M::communication_mode, "Communication mode", monitor, port_count, 6196, up_to(7)},
    {M::backup_time, "Storage backup time", monitor, port_count, 6320, text_of(17)},
    {M::version, "Version", monitor, 1, 6300, up_to(999'999'999, 4), 100'010'101},  // A placeholder
    {M::operating_hours, "Operation hours", monitor, 1, 6302, up_to(2'097'151, 4)},
    {M::display_hours, "Display hours", monitor, 1, 6304, up_to(262'143, 4)},
    {M::io_voltage, "I/O power voltage", monitor, 1, 6251, up_to(308, 2), 240},
    {M::temperature, "Internal temperature", monitor, 1, 6252, {.size = 2, .least = -2739, .most = 10457}, 350},
    {M::network_time, "Network time", monitor, 1, 0, text_of(22)},
    {M::network_cycle, "Network cycle", monitor, 1, 6253, up_to(15000, 2)},
    {M::network_timeout, "Network timeout", stored, 1, 5905, up_to(30000, 2)},
    {M::gateway, "Default gateway", stored, 1, 6306, any_address},
    {M::netmask, "Subnet mask", stored, 1, 6308, any_address, 0xFFFFFF00},
    {M::ip, "IP address", stored, 1, 6310, any_address},  // 0 leaves it to the rotary switches.
    {M::operation_lock, "Operation lock", stored, 1, 67, up_to(15)},
    {M::registered_name_sum, "", hidden, port_count, 0, up_to(0xFFFF, 2)},
    {M::registered_vendor_and_revision, "", hidden, port_count, 0, up_to(0xFFFFFF, 3)},
    {M::registered_serial_number, "", hidden, port_count, 0, text_of(16)},
    {M::registered_by_hand, "", hidden, port_count, 0, up_to(15)},
    {M::library_backup, "", hidden, 1, 0, bytes_up_to(8192)},
    {M::device_backup, "", hidden, port_count, 0, bytes_up_to(4096)},
    {M::device_values, "", hidden, port_count, 0, bytes_up_to(65535)},
});

bool is_gap(M number, std::int64_t value) {
  return (number == M::network_type && (value == 3 || value == 4)) || (number == M::language && value == 8) ||
         (number == M::synchronization && value == 1);
}

}  // namespace

ErrorCode Setting::check(ByteView value) const {
  const ErrorCode error = format.check(value);
  const bool well_formed = error == ErrorCode::none && format.type == Format::Type::number;
  return well_formed && is_gap(number, format.decode(value)) ? ErrorCode::out_of_range : error;
}

std::string Setting::choices() const {
  if (number == M::network_type) return "2, 5 or 6";
  if (number == M::language) return "0 to 7, 9 or 10";
  if (number == M::synchronization) return "0, or 2 to 1003";
  return formatted("{} to {}", format.least, format.most);
}

std::span<const Setting> all_settings() { return settings_table; }

const Setting* find_setting(M number) {
  const auto* const found = std::ranges::lower_bound(settings_table, number, {}, &Setting::number);
  return found != settings_table.end() && found->number == number ? found : nullptr;
}

}  // namespace crevisim::iolink
