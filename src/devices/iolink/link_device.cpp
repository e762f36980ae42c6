#include "devices/iolink/link_device.hpp"

#include "base/core/octets.hpp"
#include "devices/iolink/record.hpp"

namespace crevisim::iolink {

LinkDevice::LinkDevice(DevicePtr spec, std::string_view serial_number, const std::map<std::size_t, Bytes>& values)
    : spec_(std::move(spec)) {
  for (const Parameter& parameter : spec_->parameters) values_.push_back(parameter.factory);
  values_[select(standard::serial_number, 0).front()] = bytes_of_text(serial_number);
  for (const auto& [place, value] : values) values_[place] = value;
}

double LinkDevice::number(std::size_t parameter) const {
  return spec_->parameters[parameter].number_in(values_[parameter]);
}

bool LinkDevice::carries(const Field& field) const {
  return !field.condition ||
         std::ranges::count(field.condition->values, static_cast<std::int64_t>(number(field.condition->parameter))) > 0;
}

std::vector<std::size_t> LinkDevice::select(std::uint16_t index, std::uint8_t subindex) const {
  std::vector<std::size_t> places;
  for (std::size_t place = 0; place < spec_->parameters.size(); ++place) {
    const Parameter& parameter = spec_->parameters[place];
    if (parameter.index == index && (subindex == 0 || parameter.subindex == subindex)) places.push_back(place);
  }
  std::ranges::sort(places, {}, [&](std::size_t place) { return spec_->parameters[place].subindex; });
  return places;
}

ErrorCode LinkDevice::absence_of(std::uint16_t index) const {
  return select(index, 0).empty() ? ErrorCode::no_index : ErrorCode::no_subindex;
}

Result LinkDevice::read(std::uint16_t index, std::uint8_t subindex) const {
  const std::vector<std::size_t> places = select(index, subindex);
  if (places.empty()) return {absence_of(index)};
  const auto& packing = spec_->parameters[places.front()].packing;
  if (packing && packing->only_whole && subindex != 0) return {ErrorCode::no_subindex};
  const bool is_record = packing && subindex == 0;
  Bytes data(is_record ? packing->record_bytes : 0);
  for (const std::size_t place : places) {
    const Parameter& parameter = spec_->parameters[place];
    if (!parameter.readable) return {ErrorCode::access_denied};
    if (is_record) {
      put_item(data, parameter, values_[place]);
      continue;
    }
    data.insert(data.end(), values_[place].begin(), values_[place].end());
    if (places.size() > 1) data.resize(data.size() + parameter.format.size - values_[place].size());
  }
  return {.data = std::move(data)};
}

ErrorCode LinkDevice::write(std::uint16_t index, std::uint8_t subindex, ByteView data) {
  const std::vector<std::size_t> places = select(index, subindex);
  if (places.empty()) return absence_of(index);
  const auto& packing = spec_->parameters[places.front()].packing;
  if (packing && packing->only_whole && subindex != 0) return ErrorCode::no_subindex;
  return packing && subindex == 0 ? write_record(places, data) : write_in_turn(places, data);
}

/// The items that are read-only in a record that can be written keep their values.
ErrorCode LinkDevice::write_record(std::span<const std::size_t> places, ByteView record) {
  std::vector<std::size_t> written;
  Bytes in_turn;
  const std::size_t size = spec_->parameters[places.front()].packing.value().record_bytes;
  for (const std::size_t place : places) {
    if (!spec_->parameters[place].writable) continue;
    if (record.size() != size) return record.size() < size ? ErrorCode::too_short : ErrorCode::too_long;
    written.push_back(place);
    std::ranges::copy(item_in(record, spec_->parameters[place]), std::back_inserter(in_turn));
  }
  return written.empty() ? ErrorCode::access_denied : write_in_turn(written, in_turn);
}

ErrorCode LinkDevice::write_in_turn(std::span<const std::size_t> places, ByteView data) {
  std::vector<Bytes> values;
  for (const std::size_t place : places) {
    const Parameter& parameter = spec_->parameters[place];
    const ByteView own = place == places.back() ? data : data.first(std::min(data.size(), parameter.format.size));
    data = data.subspan(own.size());
    if (!parameter.writable) return ErrorCode::access_denied;
    if (const ErrorCode error = parameter.check(own); error != ErrorCode::none) return error;
    values.push_back(parameter.kind == Parameter::Kind::boolean ? parameter.bytes_for(own[0])
                                                                : parameter.format.trimmed(own));
  }
  if (spec_->parameters[places.front()].index == standard::system_command) return run_command(values[0][0]);
  for (std::size_t i = 0; i < places.size(); ++i) values_[places[i]] = std::move(values[i]);
  return ErrorCode::none;
}

ErrorCode LinkDevice::run_command(std::uint8_t command) {
  if (std::ranges::count(spec_->commands, command) == 0) return ErrorCode::no_function;
  if (command < standard::reset_application || command > standard::back_to_box) return ErrorCode::none;
  for (std::size_t place = 0; place < values_.size(); ++place) {
    const Parameter& parameter = spec_->parameters[place];
    const bool is_tag = parameter.index >= standard::application_tag && parameter.index <= standard::location_tag;
    if (parameter.writable && (!is_tag || command != standard::reset_application)) values_[place] = parameter.factory;
  }
  return ErrorCode::none;
}

Bytes LinkDevice::snapshot() const {
  Writer all;
  for (std::size_t place = 0; place < values_.size(); ++place) {
    const Parameter& parameter = spec_->parameters[place];
    if (parameter.is_stored())
      all.u16(parameter.index).u8(parameter.subindex).u8(values_[place].size()).append(values_[place]);
  }
  return all.done();
}

bool LinkDevice::restore(ByteView snapshot) {
  for (Cursor entries(snapshot); !entries.ended();) {
    const std::uint16_t index = entries.u16();
    const std::uint8_t subindex = entries.u8();
    const ByteView data = entries.take(entries.u8());
    const std::vector<std::size_t> places = select(index, subindex);
    if (!entries.ok() || places.empty() || write_in_turn(places, data) != ErrorCode::none) return false;
  }
  return true;
}

}  // namespace crevisim::iolink
