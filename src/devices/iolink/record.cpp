#include "devices/iolink/record.hpp"

#include "devices/iolink/process_data.hpp"

namespace crevisim::iolink {
namespace {

bool has_whole_bytes(const Parameter::Packing& at) { return at.offset % 8 == 0 && at.bits % 8 == 0; }
std::size_t first_byte(const Parameter::Packing& at) { return at.record_bytes - (at.offset + at.bits) / 8; }

Field as_field(const Parameter& item, const Parameter::Packing& at) {
  return {.offset = at.offset, .bits = at.bits, .raw = {static_cast<double>(item.format.least), 0}};
}

}  // namespace

void put_item(ByteSpan record, const Parameter& item, ByteView value) {
  const Parameter::Packing& at = item.packing.value();
  if (!has_whole_bytes(at)) return put_field(record, as_field(item, at), item.format.decode(value));
  std::ranges::copy(value.first(std::min(value.size(), at.bits / 8)), record.subspan(first_byte(at)).begin());
}

Bytes item_in(ByteView record, const Parameter& item) {
  const Parameter::Packing& at = item.packing.value();
  if (!has_whole_bytes(at)) return item.bytes_for(static_cast<double>(field_in(record, as_field(item, at))));
  const ByteView own = record.subspan(first_byte(at), at.bits / 8);
  Bytes value(own.begin(), own.end());
  // A number of three bytes is kept in four.
  value.resize(item.format.size, item.format.least < 0 && value.back() >= 0x80 ? 0xFF : 0);
  return value;
}

}  // namespace crevisim::iolink
