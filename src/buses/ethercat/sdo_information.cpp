#include "buses/ethercat/sdo_information.hpp"

namespace crevisim::ethercat {
namespace {

/// A reply's is its request's plus one.
enum class Opcode : std::uint8_t { list = 1, object = 3, entry = 5, error = 7 };
constexpr std::uint8_t more_follows = 0x80;
constexpr std::size_t fragment_header_size = 4;

enum class ListType : std::uint8_t { counts, all, output_mappable, input_mappable, backup, settings };

Words list_of(ListType type, const Dictionary& dictionary) {
  Words indices = dictionary.indices();
  const auto keep_area = [&](unsigned first_digit) {
    std::erase_if(indices, [&](std::uint16_t index) { return unsigned{index} >> 12 != first_digit; });
  };
  if (type == ListType::input_mappable) keep_area(6);
  if (type == ListType::output_mappable) keep_area(7);
  if (type == ListType::backup || type == ListType::settings) keep_area(8);
  return indices;
}

Abort describe_list(std::uint16_t type, const Dictionary& dictionary, Writer& body) {
  constexpr int last_type = static_cast<int>(ListType::settings);
  if (type > last_type) return Abort::out_of_range;
  if (static_cast<ListType>(type) == ListType::counts) {
    for (int each = 1; each <= last_type; ++each) body.u16(list_of(static_cast<ListType>(each), dictionary).size());
  } else {
    for (const std::uint16_t index : list_of(static_cast<ListType>(type), dictionary)) body.u16(index);
  }
  return Abort::none;
}

void describe_object(const Object& object, Writer& body) {
  // A record has no single type.
  body.u16(object.code == Object::Code::record ? 0 : static_cast<int>(object.entries.back().type));
  body.u8(object.entries.size() - 1).u8(static_cast<int>(object.code)).append(as_bytes(object.name));
}

Abort describe_entry(const Object& object, std::uint8_t subindex, std::uint8_t wanted, Writer& body) {
  constexpr std::uint8_t without_unit_default_and_limits = 0x07;
  if (subindex >= object.entries.size()) return Abort::no_subindex;
  const Entry& entry = object.entries[subindex];
  body.u8(subindex).u8(wanted & without_unit_default_and_limits).u16(static_cast<int>(entry.type));
  body.u16(8 * entry.value.size()).u16(entry.access).append(as_bytes(entry.name));
  return Abort::none;
}

Abort describe(Opcode opcode, Cursor request, const Dictionary& dictionary, Writer& body) {
  const std::uint16_t subject = request.u16();
  body.u16(subject);
  if (opcode == Opcode::list) return describe_list(subject, dictionary, body);
  if (opcode != Opcode::object && opcode != Opcode::entry) return Abort::command;
  const std::optional<Object> object = dictionary.find(subject);
  if (!object) return Abort::no_object;
  if (opcode == Opcode::object) {
    describe_object(*object, body);
    return Abort::none;
  }
  const std::uint8_t subindex = request.u8();
  const std::uint8_t wanted = request.u8();
  return request.ok() ? describe_entry(*object, subindex, wanted, body) : Abort::too_short;
}

std::vector<Bytes> fragments(unsigned opcode, ByteView body, std::size_t room) {
  const std::size_t fragment_capacity = room - fragment_header_size;
  std::vector<Bytes> messages;
  while (!body.empty()) {
    const std::size_t left = (body.size() - 1) / fragment_capacity;
    const std::size_t size = std::min(body.size(), fragment_capacity);
    Writer message = coe_message(CoeService::sdo_information);
    messages.push_back(message.u16(opcode | (left > 0 ? more_follows : 0U)).u16(left).append(body.first(size)).done());
    body = body.subspan(size);
  }
  return messages;
}

}  // namespace

CoeAnswer serve_information(ByteView request, std::size_t room, const Dictionary& dictionary) {
  const auto opcode = static_cast<Opcode>(request[0] & ~more_follows);
  Writer body;
  CoeAnswer answer{.what = formatted("SDO information on {} 0x{:04X}", opcode == Opcode::list ? "list" : "object",
                                     little_endian(request.subspan(4, 2))),
                   .abort = describe(opcode, Cursor(request.subspan(4)), dictionary, body)};
  answer.messages = answer.abort == Abort::none
                        ? fragments(static_cast<unsigned>(opcode) + 1, body.view(), room)
                        : fragments(static_cast<unsigned>(Opcode::error),
                                    Writer().u32(static_cast<std::uint32_t>(answer.abort)).view(), room);
  return answer;
}

}  // namespace crevisim::ethercat
