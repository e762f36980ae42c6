#include "buses/profibus/records.hpp"

#include "base/core/format.hpp"
#include "base/core/octets.hpp"

namespace crevisim::profibus {
namespace {

constexpr std::uint8_t read_record = 0x5E;
constexpr std::uint8_t write_record = 0x5F;
constexpr std::size_t record_header_size = 4;
constexpr std::uint8_t revision_index = 253;
constexpr std::uint8_t vendor_code_index = 254;
constexpr auto vendor_code_key = std::to_array<std::uint8_t>({0xAE, 0xBE, 0xCE, 0xDE});

enum class RecordError : std::uint8_t {
  unsupported = 0xA9,
  invalid_index = 0xB0,
  write_length = 0xB1,
  invalid_slot = 0xB2,
  access_denied = 0xB6,
  invalid_range = 0xB7,
  invalid_parameter = 0xB8,
};

Records::Answer record_error(ByteView request, RecordError error, std::string_view why) {
  const auto code = static_cast<std::uint8_t>(error);
  return {.data = {low_byte(request[0] | 0x80U), 0x80, code, 0}, .refusal = formatted("error 0x{:02X}: {}", code, why)};
}

}  // namespace

Records::Answer Records::serve(ByteView request) {
  const bool reads = request[0] == read_record;
  const bool known = reads || request[0] == write_record;
  Answer answer;
  if (!known) {
    answer = record_error(request, RecordError::unsupported, "it has only read and write");
  } else if (request.size() < record_header_size) {
    answer = record_error(request, RecordError::invalid_parameter, "the request is cut short");
  } else if (request[1] != 0) {
    answer = record_error(request, RecordError::invalid_slot, "only slot 0 has records");
  } else if (request[2] != revision_index && request[2] != vendor_code_index) {
    answer = record_error(request, RecordError::invalid_index, "the indices are 253 and 254");
  } else {
    answer = reads ? read(request) : write(request);
  }
  answer.asked = known && request.size() >= record_header_size
                     ? formatted("DP-V1 {} of slot {}, index {}", reads ? "read" : "write", request[1], request[2])
                     : formatted("DP-V1 function 0x{:02X}", request[0]);
  return answer;
}

Records::Answer Records::read(ByteView request) const {
  if (request[3] == 0 || request[3] > longest_record)
    return record_error(request, RecordError::invalid_range, "the length takes 1 to 128");
  const station::Nameplate own = station_.nameplate();
  Bytes record = request[2] == revision_index ? Bytes{0, 0, own.major, own.minor} : Bytes{vendor_code_};
  record.resize(std::min<std::size_t>(record.size(), request[3]));
  return {Writer().append(request.first(3)).u8(record.size()).append(record).done()};
}

Records::Answer Records::write(ByteView request) {
  const ByteView data = request.subspan(record_header_size);
  if (request[2] == revision_index) return record_error(request, RecordError::access_denied, "it is read-only");
  if (data.size() != request[3] || data.size() != vendor_code_key.size() + 1)
    return record_error(request, RecordError::write_length, "it is written as 5 bytes");
  if (!std::ranges::equal(data.first(vendor_code_key.size()), vendor_code_key))
    return record_error(request, RecordError::invalid_parameter, "the data starts with AE BE CE DE");
  vendor_code_ = data.back();
  return {{request.begin(), request.begin() + record_header_size}};
}

}  // namespace crevisim::profibus
