#include "devices/device/user_units.hpp"
#include "devices/iolink/port.hpp"

namespace crevisim::iolink {
namespace {

/// Over Modbus a device's data takes the whole words that it needs.
std::size_t area_size_for(std::size_t wire_bytes) { return 2 * words_for_bytes(wire_bytes); }

/// What `field` has while `source` has `number`.
double in_terms_of(const Field& field, const Field& source, double number) {
  const auto& from = source.meaning.scale;
  const auto& to = field.meaning.scale;
  if (!from || !to) return number;
  return to->level_at(converted(from->number_at(number), source.meaning.unit, field.meaning.unit).value_or(0)).value;
}

}  // namespace

std::int64_t Port::sensed(const LinkDevice& sensor, const Field& field, std::span<const std::int64_t> values) const {
  if (const auto followed = field.follows()) {
    const Field& other = sensor.spec().inputs.fields[*followed];
    const double value = other.number_in(sensed(sensor, other, values));
    if (!field.threshold) return field.bits_for(in_terms_of(field, other, value));
    const double limit = sensor.number(field.threshold->parameter);
    return (field.threshold->below ? value < limit : value > limit) ? 1 : 0;
  }
  const bool is_wired = spec_->device.get() == &sensor.spec();
  const auto own = is_wired ? std::optional<std::size_t>(&field - sensor.spec().inputs.fields.data())
                            : (spec_->device ? spec_->device->inputs.find(field.name) : std::nullopt);
  return field.bits_for(own ? spec_->device->inputs.fields[*own].number_in(values[*own]) : 0);
}

Bytes Port::inputs() const {
  if (!operates()) return held_inputs_;
  const LinkDevice& sensor = spare_ ? *spare_ : wired_.value();
  Bytes wire(sensor.spec().inputs.bytes);
  for (const Field& field : sensor.spec().inputs.fields) {
    if (sensor.carries(field)) put_field(wire, field, sensed(sensor, field, fields_));
  }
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
  const auto is_bit = [&](const Field& field) { return field.bits == 1 && plugged()->carries(field); };
  for (const Field& field : data.fields) {
    const auto is_lower_bit = [&](const Field& other) { return other.offset < field.offset && is_bit(other); };
    if (is_bit(field) && std::ranges::count_if(data.fields, is_lower_bit) == wanted)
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
  if (!own.follows()) return values[field];
  if (!own.threshold) return sensed(wired_.value(), own, values);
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
  if (!same || !plugged()->carries(data.fields[*same])) return 0;
  const Field& own = spec_->device->outputs.fields[field];
  return own.is_float() == data.fields[*same].is_float() ? field_in(wire, data.fields[*same]) : 0;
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
