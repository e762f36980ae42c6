#include "host/bridge/safety.hpp"

#include "devices/adapter/watchdog.hpp"
#include "wire/modbus/client.hpp"
#include "wire/modbus/request.hpp"

namespace crevisim::bridge {
namespace {

constexpr std::uint16_t watchdog_register = 0x1020;
constexpr std::uint16_t idle_timeout_register = 0x1041;
constexpr std::uint16_t master_fault_register = 0x1100;
constexpr std::uint8_t watchdog_error = 0x80;  // In the status's high byte

modbus::Pdu read_of(std::uint16_t address) {
  return modbus::read_request(modbus::Function::read_holding_registers, {address, 1});
}

/// Where the high byte of the status stands in a reply that has it.
std::optional<std::size_t> place_of_status(ByteView request, ByteView reply) {
  modbus::Request asked;
  if (parse_request(request, asked) || modbus::exception_in(reply) || !modbus::answers(request, reply))
    return std::nullopt;
  if (asked.function == modbus::Function::diagnostics)
    return asked.sub_function == 0x64 && reply.size() >= 5 ? std::optional<std::size_t>(3) : std::nullopt;
  const bool reads_it =
      !has_bits(table_of(asked.function)) && asked.read.count > 0 && asked.read.first == status_register;
  return reads_it ? std::optional<std::size_t>(2) : std::nullopt;
}

}  // namespace

bool is_read_only(ByteView pdu) {
  const auto function = static_cast<modbus::Function>(pdu[0]);
  if (function >= modbus::Function::read_coils && function <= modbus::Function::read_input_registers) return true;
  if (function != modbus::Function::diagnostics || pdu.size() < 3) return false;
  // The echo, the diagnostic register, the standard counters, and Crevis's status and watchdog count.
  const std::uint16_t sub_function = big_endian16(pdu, 1);
  return sub_function == 0 || sub_function == 2 || (sub_function >= 0x0B && sub_function <= 0x12) ||
         sub_function == 0x64 || sub_function == 0x65;
}

std::array<modbus::Pdu, 2> Protections::first_questions() {
  return {read_of(status_register), read_of(watchdog_register)};
}

std::vector<modbus::Pdu> Protections::questions() const {
  std::vector<modbus::Pdu> all{read_of(watchdog_register)};
  for (const std::uint16_t address : settings_) all.push_back(read_of(address));
  return all;
}

void Protections::identified(bool is_crevis) {
  is_crevis_ = is_crevis;
  owes_error_ = owes_error_ && is_crevis;
  settings_ = is_crevis ? Words{idle_timeout_register, master_fault_register} : Words();
}

void Protections::take_setting(std::uint16_t address, std::uint16_t value, bool certain) {
  if (address == watchdog_register) {
    watchdog_time_ = std::max(certain ? Duration() : watchdog_time_, value * adapter::Watchdog::tick);
  } else if (address == idle_timeout_register && certain) {
    idle_timeout_ = value * adapter::idle_timeout_tick;
  } else if (address == master_fault_register) {
    watches_master_ = watches_master_ || (is_crevis_ && value != 0);
  }
}

void Protections::observe(ByteView request, ByteView reply) {
  modbus::Request asked;
  if (parse_request(request, asked) || has_bits(table_of(asked.function))) return;
  const auto exception = modbus::exception_in(reply);
  if (asked.write.count > 0 && !exception) take_setting(asked.write.first, big_endian16(asked.data, 0), !reply.empty());
  if (asked.read.count != 1 || asked.write.count > 0) return;
  if (const auto values = modbus::values_in(request, reply)) take_setting(asked.read.first, values->front(), true);
  if (exception == modbus::Exception::illegal_address && asked.function == modbus::Function::read_holding_registers) {
    take_setting(asked.read.first, 0, true);  // It has no such protection.
    std::erase(settings_, asked.read.first);
  }
}

bool Protections::notice_trip(ByteView request, ByteView reply) {
  const auto place = place_of_status(request, reply);
  if (!place || !is_crevis_) return false;
  const bool was_tripped = std::exchange(tripped_, (reply[*place] & watchdog_error) != 0);
  owes_error_ = owes_error_ || tripped_;
  return tripped_ && !was_tripped;
}

void Protections::restore_error(ByteView request, Bytes& reply) const {
  if (const auto place = place_of_status(request, reply); place && owes_error_) reply[*place] |= watchdog_error;
}

void Protections::client_was_served(Time now) {
  last_client_ = now;
  owes_error_ = false;
}

}  // namespace crevisim::bridge
