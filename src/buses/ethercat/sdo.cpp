#include "buses/ethercat/sdo.hpp"

namespace crevisim::ethercat {
namespace {

/// The top three bits of a request's command.
enum class Specifier : std::uint8_t { download_segment, download, upload, upload_segment, abort };

// In the command that begins a transfer
constexpr std::uint8_t size_given = 0x01;
constexpr std::uint8_t expedited = 0x02;
constexpr std::uint8_t complete_access_flag = 0x10;
// In that of a segment
constexpr std::uint8_t last_segment = 0x01;
constexpr std::uint8_t toggle_flag = 0x10;

constexpr std::uint8_t download_segment_reply = 0x20;
constexpr std::uint8_t upload_reply = 0x40;
constexpr std::uint8_t download_reply = 0x60;
constexpr std::uint8_t abort_command = 0x80;
constexpr std::size_t expedited_bytes = 4;
constexpr std::size_t least_segment_bytes = 7;

/// The values that a transfer covers, one after another.
struct Selection {
  Abort abort = Abort::none;
  Bytes value;
  bool writable = false;
};

Selection select(const Dictionary& dictionary, std::uint16_t index, std::size_t subindex, bool complete_access) {
  const std::optional<Object> object = dictionary.find(index);
  if (!object) return {Abort::no_object};
  if (complete_access && (object->code == Object::Code::variable || subindex > 1)) return {Abort::unsupported_access};
  if (!complete_access && subindex >= object->entries.size()) return {Abort::no_subindex};
  const auto entries = std::span(object->entries).subspan(subindex, complete_access ? std::dynamic_extent : 1);
  Writer value;
  for (const Entry& entry : entries) {
    value.append(entry.value);
    if (complete_access && &entry == object->entries.data()) value.u8(0);  // Here the count takes 16 bits.
  }
  return {Abort::none, value.done(), !entries.empty() && (entries.back().access & access::write) != 0};
}

Bytes take_front(Bytes& data, std::size_t most) {
  const auto end = data.begin() + static_cast<std::ptrdiff_t>(std::min(most, data.size()));
  Bytes taken(data.begin(), end);
  data.erase(data.begin(), end);
  return taken;
}

}  // namespace

CoeAnswer SdoServer::serve(ByteView request, std::size_t room, Dictionary& dictionary, Time now) {
  if (static_cast<Specifier>(request[0] >> 5) == Specifier::abort) {
    transfer_.finished = true;
    return {.what = "SDO abort by the master"};
  }
  Writer reply = coe_message(CoeService::sdo_response);
  const Abort abort = carry_out(request, room, dictionary, now, reply);
  if (abort != Abort::none) {
    transfer_.finished = true;
    reply = coe_message(CoeService::sdo_request);
    reply.u8(abort_command).u16(transfer_.index).u8(transfer_.subindex).u32(static_cast<std::uint32_t>(abort));
  }
  return {{reply.done()},
          formatted("SDO {} of 0x{:04X}:{:02X}{}", transfer_.uploads ? "upload" : "download", transfer_.index,
                    transfer_.subindex, transfer_.complete_access ? " and on" : ""),
          abort};
}

Abort SdoServer::carry_out(ByteView request, std::size_t room, Dictionary& dictionary, Time now, Writer& reply) {
  const auto specifier = static_cast<Specifier>(request[0] >> 5);
  Abort abort = Abort::none;
  if (specifier == Specifier::upload_segment || specifier == Specifier::download_segment) {
    if (transfer_.finished || transfer_.uploads != (specifier == Specifier::upload_segment)) return Abort::command;
    if (((request[0] & toggle_flag) != 0) != transfer_.toggle) return Abort::toggle;
    if (transfer_.uploads) {
      upload_segment(transfer_, reply);
    } else {
      abort = download_segment(transfer_, request);
      reply.u8(download_segment_reply | (request[0] & toggle_flag)).zeros(least_segment_bytes);
    }
    transfer_.toggle = !transfer_.toggle;
  } else {
    transfer_ = {.index = low_word(little_endian(request.subspan(1, 2))),
                 .subindex = request[3],
                 .complete_access = (request[0] & complete_access_flag) != 0,
                 .uploads = specifier == Specifier::upload,
                 .room = room};
    if (transfer_.uploads) return begin_upload(transfer_, dictionary, reply);
    if (specifier != Specifier::download) return Abort::command;
    abort = begin_download(transfer_, request, dictionary);
    reply.u8(download_reply).u16(transfer_.index).u8(transfer_.subindex).zeros(expedited_bytes);
  }
  return abort == Abort::none && transfer_.finished && !transfer_.uploads ? commit(transfer_, dictionary, now) : abort;
}

Abort SdoServer::begin_upload(Transfer& transfer, const Dictionary& dictionary, Writer& reply) {
  Selection selection = select(dictionary, transfer.index, transfer.subindex, transfer.complete_access);
  if (selection.abort != Abort::none) return selection.abort;
  transfer.data = std::move(selection.value);
  const std::size_t size = transfer.data.size();
  const bool fits_header = size >= 1 && size <= expedited_bytes;
  reply.u8(upload_reply | size_given | (transfer.complete_access ? complete_access_flag : 0U) |
           (fits_header ? expedited | (expedited_bytes - size) << 2 : 0U));
  reply.u16(transfer.index).u8(transfer.subindex);
  if (!fits_header) reply.u32(size);
  reply.append(take_front(transfer.data, transfer.room - shortest_request));
  if (fits_header) reply.zeros(expedited_bytes - size);
  transfer.finished = transfer.data.empty();
  return Abort::none;
}

void SdoServer::upload_segment(Transfer& transfer, Writer& reply) {
  const Bytes piece = take_front(transfer.data, transfer.room - 1);
  const std::size_t unused = least_segment_bytes - std::min(piece.size(), least_segment_bytes);
  transfer.finished = transfer.data.empty();
  reply.u8((transfer.toggle ? toggle_flag : 0U) | unused << 1 | (transfer.finished ? last_segment : 0U));
  reply.append(piece).zeros(unused);
}

Abort SdoServer::begin_download(Transfer& transfer, ByteView request, const Dictionary& dictionary) {
  const Selection selection = select(dictionary, transfer.index, transfer.subindex, transfer.complete_access);
  if (selection.abort != Abort::none) return selection.abort;
  if (!selection.writable) return Abort::read_only;
  const ByteView in_header = request.subspan(4, expedited_bytes);
  ByteView data = request.subspan(shortest_request);
  transfer.size = little_endian(in_header);
  if ((request[0] & expedited) != 0) {
    const bool sized = (request[0] & size_given) != 0;
    transfer.size =
        sized ? expedited_bytes - (request[0] >> 2 & 3U) : std::min(expedited_bytes, selection.value.size());
    data = in_header;
  }
  // The manual lists bytes, and the vendor's ESI has one entry for the two of a 16-bit parameter.
  const bool is_word =
      transfer.size == 2 && !transfer.complete_access && dictionary.has_word_at(transfer.index, transfer.subindex);
  if (transfer.size != selection.value.size() && !is_word)
    return transfer.size > selection.value.size() ? Abort::too_long : Abort::too_short;
  data = data.first(std::min(data.size(), transfer.size));
  transfer.data.assign(data.begin(), data.end());
  transfer.finished = data.size() == transfer.size;
  return Abort::none;
}

Abort SdoServer::download_segment(Transfer& transfer, ByteView request) {
  ByteView data = request.subspan(1);
  if (data.size() == least_segment_bytes) data = data.first(least_segment_bytes - (request[0] >> 1 & 7U));
  if (transfer.data.size() + data.size() > transfer.size) return Abort::too_long;
  transfer.data.insert(transfer.data.end(), data.begin(), data.end());
  transfer.finished = (request[0] & last_segment) != 0;
  return transfer.finished && transfer.data.size() < transfer.size ? Abort::too_short : Abort::none;
}

Abort SdoServer::commit(const Transfer& transfer, Dictionary& dictionary, Time now) {
  if (!transfer.complete_access || transfer.subindex == 1)
    return dictionary.write(transfer.index, transfer.subindex, transfer.data, now);
  const ByteView values = ByteView(transfer.data).subspan(2);
  std::size_t fewest_entries = values.size();
  for (std::size_t subindex = 1; subindex < values.size(); ++subindex)
    fewest_entries -= dictionary.has_word_at(transfer.index, subindex) ? 1 : 0;
  const bool keeps_count = transfer.data[0] >= fewest_entries && transfer.data[0] <= values.size();
  return keeps_count ? dictionary.write(transfer.index, 1, values, now) : Abort::read_only;
}

}  // namespace crevisim::ethercat
