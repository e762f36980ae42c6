#include "devices/iolink/port.hpp"

namespace crevisim::iolink {
namespace {

/// Over Modbus a device's data takes the whole words that it needs.
std::size_t area_size_for(std::size_t wire_bytes) { return 2 * words_for_bytes(wire_bytes); }

}  // namespace

std::int64_t Port::sensed(const LinkDevice& sensor, const Field& field, std::span<const std::int64_t> values) const {
  if (const auto& threshold = field.threshold) {
    const std::int64_t value = sensed(sensor, sensor.spec().inputs.fields[threshold->field], values);
    const std::int64_t limit = sensor.number(threshold->parameter);
    return (threshold->below ? value < limit : value > limit) ? 1 : 0;
  }
  const auto own = spec_->device ? spec_->device->inputs.find(field.name) : std::nullopt;
  return static_cast<std::int64_t>(
      std::clamp(own ? static_cast<double>(values[*own]) : 0, field.raw.low, field.raw.high));
}

Bytes Port::inputs() const {
  if (!operates()) return held_inputs_;
  const LinkDevice& sensor = spare_ ? *spare_ : wired_.value();
  Bytes wire(sensor.spec().inputs.bytes);
  for (const Field& field : sensor.spec().inputs.fields) put_field(wire, field, sensed(sensor, field, fields_));
  return wire;
}

bool Port::input_bit() const {
  constexpr std::int64_t shows_validity = 255;
  const bool inverts = setting(M::inversion) != 0;
  if (is_input(mode())) return powered_ && input_.state() != inverts;
  if (mode() != Mode::iolink || plugged() == nullptr) return false;
  const std::int64_t wanted = setting(M::input_bit);
  if (wanted == shows_validity) return operates();
  const Bytes wire = inputs();
  const ProcessData& data = plugged()->spec().inputs;
  for (const Field& field : data.fields) {
    const auto is_lower_bit = [&](const Field& other) { return other.bits == 1 && other.offset < field.offset; };
    if (field.bits == 1 && std::ranges::count_if(data.fields, is_lower_bit) == wanted)
      return wire.size() == data.bytes && (field_in(wire, field) != 0) != inverts;
  }
  return false;
}

void Port::drive_output(bool on) {
  if (std::exchange(driven_, on) != on) watch_overload();
}

std::int64_t Port::input_field_if(std::size_t field, std::size_t source, std::int64_t value) const {
  auto values = fields_;
  values[source] = value;
  return input_field(field, values);
}

std::int64_t Port::input_field(std::size_t field, std::span<const std::int64_t> values) const {
  const Field& own = spec_->device->inputs.fields[field];
  if (!own.threshold) return values[field];
  const LinkDevice* const sensor = plugged();
  const auto same = sensor != nullptr ? sensor->spec().inputs.find(own.name) : std::nullopt;
  return same && sensed(*sensor, sensor->spec().inputs.fields[*same], values) != 0 ? 1 : 0;
}

std::int64_t Port::output_field(std::size_t field) const {
  if (!operates()) return 0;
  const ProcessData& data = plugged()->spec().outputs;
  const auto same = data.find(spec_->device->outputs.fields[field].name);
  Bytes wire(data.bytes);
  area_to_wire(output_area().first(area_size_for(data.bytes)), wire, order());
  return same ? field_in(wire, data.fields[*same]) : 0;
}

std::size_t Port::bit_in_area(const ProcessData& data, const Field& field) const {
  const std::size_t byte = data.bytes - 1 - field.offset / 8;
  return 8 * place_in_area(byte, data.bytes, area_size_for(data.bytes), order()).value() + field.offset % 8;
}

std::array<std::uint8_t, most_process_bytes> Port::input_area() const {
  std::array<std::uint8_t, most_process_bytes> area{};
  const Bytes wire = inputs();
  wire_to_area(wire, ByteSpan(area).first(area_size_for(wire.size())), order());
  return area;
}

void Port::read_inputs(ByteSpan area) const { wire_to_area(inputs(), area, order()); }

void Port::write_outputs(ByteView area) {
  output_area_ = {};
  if (order() != ByteOrder::little_endian_msb || plugged() == nullptr) {
    std::ranges::copy(area, output_area_.begin());
    return;
  }
  // Only this order depends on the size of the area.
  Bytes wire(plugged()->spec().outputs.bytes);
  area_to_wire(area, wire, order());
  wire_to_area(wire, output_area().first(area_size_for(wire.size())), order());
}

}  // namespace crevisim::iolink
