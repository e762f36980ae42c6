// The DP services, and the way through Wait_Prm and Wait_Cfg to data exchange.

#include "base/core/format.hpp"
#include "base/core/octets.hpp"
#include "buses/profibus/configuration.hpp"
#include "buses/profibus/slave.hpp"

namespace crevisim::profibus {
namespace {

enum class AccessPoint : std::uint8_t {
  records = 51,
  read_inputs = 56,
  read_outputs = 57,
  global_control = 58,
  get_configuration = 59,
  diagnosis = 60,
  set_parameters = 61,
  check_configuration = 62,
};

// The first byte of the diagnosis (M9222 manual, 5)
constexpr std::uint8_t not_ready = 0x02;
constexpr std::uint8_t configuration_fault = 0x04;
constexpr std::uint8_t has_extended_diagnosis = 0x08;
constexpr std::uint8_t not_supported = 0x10;
constexpr std::uint8_t parameter_fault = 0x40;
// The second
constexpr std::uint8_t needs_parameters = 0x01;
constexpr std::uint8_t static_diagnosis = 0x02;
constexpr std::uint8_t always_set = 0x04;
constexpr std::uint8_t watchdog_on = 0x08;
constexpr std::uint8_t freeze_mode = 0x10;
constexpr std::uint8_t sync_mode = 0x20;

constexpr std::uint8_t no_master = 0xFF;
constexpr std::uint8_t module_block = 0x40;
constexpr std::uint8_t status_message = 0x81;

constexpr std::string_view not_exchanging = "it is not in data exchange with this master";

}  // namespace

Slave::Answer Slave::serve_access_point(const Request& request, Time now) {
  const auto point = static_cast<AccessPoint>(request.destination_sap.value_or(0));
  switch (point) {
    case AccessPoint::diagnosis: return diagnose(request);
    case AccessPoint::set_parameters: return set_parameters(request, now);
    case AccessPoint::check_configuration: return check_configuration(request, now);
    case AccessPoint::get_configuration: {
      const Bytes own = configuration_of(station_.rack(), form_);
      return with_data(request, "Get_Cfg",
                       own.size() <= most_data_bytes ? own : configuration_of(station_.rack(), IdentifierForm::plain));
    }
    case AccessPoint::records: return serve_record(request);
    case AccessPoint::read_inputs:
    case AccessPoint::read_outputs: {
      const bool inputs = point == AccessPoint::read_inputs;
      const std::string asked = inputs ? "Rd_Inp" : "Rd_Outp";
      if (!lock_ || !lock_->exchange) return not_active(request, asked, "it is not in data exchange");
      return with_data(request, asked, inputs ? lock_->exchange->inputs() : lock_->exchange->outputs());
    }
    default: return not_active(request, formatted("SAP {}", static_cast<int>(point)), "it has no such service");
  }
}

Bytes Slave::extended_diagnosis() const {
  const rack::Rack& rack = station_.rack();
  std::array<std::uint8_t, bytes_for_bits(1 + adapter::most_slots)> missing{};
  const std::size_t first = form_ == IdentifierForm::vendor ? 1 : 0;  // The bits count identifiers.
  for (std::size_t slot = 0; slot < rack.slot_count(); ++slot) put_bit(missing, first + slot, !rack.present(slot));
  Writer blocks;
  if (missing != decltype(missing){}) blocks.u8(module_block | (1 + missing.size())).append(missing);
  if (station_.internal_bus_failed()) blocks.u8(5).u8(status_message).zeros(2).u8(station_.firmware().bus().status());
  return blocks.done();
}

Slave::Answer Slave::diagnose(const Request& request) {
  const ProcessData* const data = lock_ && lock_->exchange ? &*lock_->exchange : nullptr;
  const Bytes blocks = extended_diagnosis();
  if (locked_by(request)) lock_->reported_blocks = blocks;
  const auto flag = [](bool set, std::uint8_t bit) { return set ? bit : 0U; };
  const std::uint16_t ident = station_.settings().ident_number;
  Writer diagnosis;
  diagnosis.u8(faults_ | flag(data == nullptr, not_ready) | flag(!blocks.empty(), has_extended_diagnosis));
  diagnosis.u8(always_set | flag(!lock_, needs_parameters) | flag(station_.internal_bus_failed(), static_diagnosis) |
               flag(lock_ && lock_->parameters.watchdog > 0s, watchdog_on) |
               flag(data != nullptr && data->frozen(), freeze_mode) |
               flag(data != nullptr && data->synced(), sync_mode));
  diagnosis.u8(0).u8(lock_ ? lock_->master : no_master).u8(high_byte(ident)).u8(low_byte(ident)).append(blocks);
  return with_data(request, "Slave_Diag", diagnosis.view());
}

/// It is acknowledged even when it is wrong. The master learns that from the diagnosis.
Slave::Answer Slave::set_parameters(const Request& request, Time now) {
  const ByteView data = request.data;
  const auto refuse = [&](const ParameterFault& fault) {
    release(now);
    faults_ = fault.unsupported ? not_supported : parameter_fault;
    return acknowledged("Set_Prm", formatted("{}: {}", fault.unsupported ? "Not_Supported" : "Prm_Fault", fault.why),
                        BusOutcome::Kind::refused);
  };
  if (lock_ && !locked_by(request))
    return acknowledged("Set_Prm", formatted("master {} has locked it", lock_->master), BusOutcome::Kind::ignored);
  if (data.size() < standard_parameter_bytes) return refuse({false, "it has fewer than 7 bytes"});
  if ((data[0] & unlock_flag) != 0) {
    release(now);
    return acknowledged("Set_Prm", "unlocked");
  }
  if ((data[0] & lock_flag) != 0) {
    const auto result = read_parameters(data, station_);
    if (const auto* const fault = std::get_if<ParameterFault>(&result)) return refuse(*fault);
    if (!store(data, std::get<Parameters>(result), now)) return refuse({false, "the state file could not be written"});
    release(now);
    lock_ = Lock{.master = request.source, .parameters = std::get<Parameters>(result)};
    faults_ = 0;
    timed_out_ = false;
  }
  if (data[response_delay_byte] != 0) response_delay_ = std::max(data[response_delay_byte], least_response_delay);
  return acknowledged("Set_Prm", "ok");
}

bool Slave::store(ByteView data, const Parameters& parameters, Time now) {
  Cursor of_slots(data.subspan(standard_parameter_bytes + own_parameter_bytes));
  const bool has_all = data.size() == standard_parameter_bytes + user_parameter_bytes(station_.rack());
  for (std::size_t slot = 0; slot < station_.rack().slot_count(); ++slot) {
    if (!has_all && station_.rack().module(slot).spec().has_optional_parameters) continue;
    const ByteView own = of_slots.take(station_.rack().module(slot).parameters().size());
    if (!own.empty() && !station_.write_parameters(slot, own, now)) return false;
  }
  return station_.write_setting(adapter::setting::hot_swap_off, parameters.hot_swap_off ? 1 : 0, now);
}

Slave::Answer Slave::check_configuration(const Request& request, Time now) {
  if (!locked_by(request))
    return acknowledged("Chk_Cfg", "this master has not parameterised it", BusOutcome::Kind::ignored);
  const auto match = match_configuration(request.data, station_.rack());
  if (const auto* const why = std::get_if<std::string>(&match)) {
    release(now);
    faults_ = configuration_fault;
    return acknowledged("Chk_Cfg", "Cfg_Fault: " + *why, BusOutcome::Kind::refused);
  }
  form_ = std::get<IdentifierForm>(match);
  if (!lock_->exchange) lock_->exchange.emplace(station_, lock_->parameters);
  return acknowledged("Chk_Cfg", "ok");
}

Slave::Answer Slave::exchange(const Request& request, Time now) {
  std::string asked = "Data_Exchange" + (request.data.empty() ? "" : " " + hex(request.data));
  if (!locked_by(request) || !lock_->exchange) return not_active(request, std::move(asked), not_exchanging);
  // The inputs are on their way before the outputs can have any effect.
  const Bytes inputs = lock_->exchange->inputs();
  if (!lock_->exchange->take_outputs(request.data, now)) {
    release(now);
    return not_active(request, std::move(asked),
                      "the outputs have " + counted(station_.image(rack::Direction::out).size(), "byte"));
  }
  Answer answer = with_data(request, std::move(asked), inputs);
  if (extended_diagnosis() != lock_->reported_blocks) {
    answer.reply = reply_to(request, Status::data_and_diagnosis, inputs);
    answer.outcome.answer += "; a diagnosis is waiting";
  }
  return answer;
}

Slave::Answer Slave::serve_record(const Request& request) {
  if (!locked_by(request) || !lock_->exchange) return not_active(request, "DP-V1", not_exchanging);
  if (!lock_->parameters.dpv1) return not_active(request, "DP-V1", "Set_Prm has not switched it on");
  if (request.data.empty()) return with_data(request, "DP-V1 poll", std::exchange(lock_->record_reply, {}));
  Records::Answer answer = records_.serve(request.data);
  lock_->record_reply = std::move(answer.data);
  if (answer.refusal.empty()) return acknowledged(std::move(answer.asked), "ok");
  return acknowledged(std::move(answer.asked), std::move(answer.refusal), BusOutcome::Kind::refused);
}

BusOutcome Slave::global_control(const Request& request, Time now) {
  const auto ignored = [](std::string_view why) {
    return BusOutcome{BusOutcome::Kind::ignored, "Global_Control", std::string(why)};
  };
  if (request.destination_sap != static_cast<std::uint8_t>(AccessPoint::global_control) || request.data.size() != 2)
    return {BusOutcome::Kind::ignored, "a telegram without acknowledgement", "it is no Global_Control"};
  if (!locked_by(request) || !lock_->exchange) return ignored(not_exchanging);
  if (request.data[1] != 0 && (request.data[1] & lock_->parameters.groups) == 0)
    return ignored("it is for other groups");
  lock_->exchange->obey(request.data[0], now);
  return {.asked = "Global_Control " + describe_control(request.data[0]), .answer = "ok"};
}

}  // namespace crevisim::profibus
