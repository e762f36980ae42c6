#include "devices/iolink/link_device.hpp"

#include "base/core/octets.hpp"

namespace crevisim::iolink {

LinkDevice::LinkDevice(DevicePtr spec, std::string_view serial_number, const std::map<std::size_t, Bytes>& values)
    : spec_(std::move(spec)) {
  for (const Parameter& parameter : spec_->parameters) values_.push_back(parameter.factory);
  values_[select(standard::serial_number, 0).front()] = bytes_of_text(serial_number);
  for (const auto& [place, value] : values) values_[place] = value;
}

std::int64_t LinkDevice::number(std::size_t parameter) const {
  return spec_->parameters[parameter].format.decode(values_[parameter]);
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
  Writer data;
  for (const std::size_t place : places) {
    const Parameter& parameter = spec_->parameters[place];
    if (!parameter.readable) return {ErrorCode::access_denied};
    data.append(values_[place]).zeros(places.size() > 1 ? parameter.format.size - values_[place].size() : 0);
  }
  return {.data = data.done()};
}

ErrorCode LinkDevice::write(std::uint16_t index, std::uint8_t subindex, ByteView data) {
  const std::vector<std::size_t> places = select(index, subindex);
  if (places.empty()) return absence_of(index);
  std::vector<Bytes> values;
  for (const std::size_t place : places) {
    const Parameter& parameter = spec_->parameters[place];
    const ByteView own = place == places.back() ? data : data.first(std::min(data.size(), parameter.format.size));
    data = data.subspan(own.size());
    if (!parameter.writable) return ErrorCode::access_denied;
    if (const ErrorCode error = parameter.format.check(own); error != ErrorCode::none) return error;
    values.push_back(parameter.format.trimmed(own));
  }
  if (index == standard::system_command) return run_command(values[0][0]);
  for (std::size_t i = 0; i < places.size(); ++i) values_[places[i]] = std::move(values[i]);
  return ErrorCode::none;
}

ErrorCode LinkDevice::run_command(std::uint8_t command) {
  constexpr std::uint8_t restore_factory_settings = 0x82;
  if (command != restore_factory_settings) return ErrorCode::no_function;
  for (std::size_t place = 0; place < values_.size(); ++place) {
    if (spec_->parameters[place].writable) values_[place] = spec_->parameters[place].factory;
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
    if (!entries.ok() || write(index, subindex, data) != ErrorCode::none) return false;
  }
  return true;
}

}  // namespace crevisim::iolink
