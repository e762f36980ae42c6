#include "buses/ethercat/mailbox.hpp"

#include "buses/ethercat/sdo_information.hpp"

namespace crevisim::ethercat {
namespace {

// The details of a mailbox error
constexpr std::uint16_t unsupported_protocol = 2;
constexpr std::uint16_t invalid_channel = 3;
constexpr std::uint16_t unsupported_service = 4;
constexpr std::uint16_t message_too_short = 6;
constexpr std::uint16_t invalid_size = 8;

/// Emergencies beyond these are lost.
constexpr std::size_t most_waiting_replies = 16;

std::string_view meaning_of(Abort abort) {
  switch (abort) {
    case Abort::none: break;
    case Abort::toggle: return "the toggle bit has not changed";
    case Abort::command: return "no such command, or not at this point";
    case Abort::unsupported_access: return "complete access is for arrays and records, from subindex 0 or 1";
    case Abort::read_only: return "it is read-only";
    case Abort::no_object: return "there is no such object";
    case Abort::too_long: return "the data is too long";
    case Abort::too_short: return "the data is too short";
    case Abort::no_subindex: return "there is no such subindex";
    case Abort::out_of_range: return "the value is out of range";
    case Abort::not_stored: return "the state file could not be written";
  }
  return "";
}

}  // namespace

std::optional<BusOutcome> Mailbox::serve(Controller& controller, Dictionary& dictionary, Time now) {
  if (controller.take_repeat_request()) repeat(controller);
  room_ = controller.sync_manager(Channel::replies).length - mailbox_header_size - coe_header_size;
  std::optional<BusOutcome> outcome;
  if (waiting_.empty() && controller.is_full(Channel::requests))
    outcome = answer(controller.take_request(), dictionary, now);
  if (!waiting_.empty() && !controller.is_full(Channel::replies)) {
    earlier_ = std::exchange(shown_, std::move(waiting_.front()));
    waiting_.pop_front();
    controller.put_reply(shown_);
  }
  return outcome;
}

/// The frame in which the master read a reply was lost. The next reply may have taken that one's place already.
void Mailbox::repeat(Controller& controller) {
  if (controller.is_full(Channel::replies) && !earlier_.empty())
    waiting_.push_front(std::exchange(shown_, std::exchange(earlier_, {})));
  if (!shown_.empty()) controller.put_reply(shown_);
}

BusOutcome Mailbox::answer(ByteView request, Dictionary& dictionary, Time now) {
  Cursor fields(request);
  const std::uint16_t length = fields.u16();
  fields.take(2);
  const int channel = fields.u8() & 0x3F;
  const std::uint8_t type_and_counter = fields.u8();
  const std::uint8_t counter = type_and_counter >> 4 & 7;
  if (std::exchange(request_counter_, counter) == counter && counter != 0)
    return {.answer = "a mailbox request with the last one's counter is a duplicate"};
  if (length > fields.rest().size()) return refuse(invalid_size, "its length does not fit the mailbox");
  if (channel != 0) return refuse(invalid_channel, "there is only channel 0");
  if (static_cast<Type>(type_and_counter & 0x0F) != Type::coe)
    return refuse(unsupported_protocol, "it speaks only CoE");
  return answer_coe(fields.take(length), dictionary, now);
}

BusOutcome Mailbox::answer_coe(ByteView message, Dictionary& dictionary, Time now) {
  Cursor fields(message);
  const auto service = static_cast<CoeService>(fields.u16() >> 12);
  const bool transfers = service == CoeService::sdo_request;
  if (fields.ok() && !transfers && service != CoeService::sdo_information)
    return refuse(unsupported_service, "it has only SDO and SDO information");
  if (fields.rest().size() < (transfers ? SdoServer::shortest_request : shortest_information_request))
    return refuse(message_too_short, "the request is too short");

  const CoeAnswer result = transfers ? sdo_.serve(fields.rest(), room_, dictionary, now)
                                     : serve_information(fields.rest(), room_, dictionary);
  for (const Bytes& reply : result.messages) queue(Type::coe, reply);
  if (result.abort == Abort::none) return {.answer = result.what};
  return {.kind = BusOutcome::Kind::refused,
          .answer = formatted("{} aborted with 0x{:08X}: {}", result.what, static_cast<std::uint32_t>(result.abort),
                              meaning_of(result.abort))};
}

BusOutcome Mailbox::refuse(std::uint16_t detail, std::string_view why) {
  queue(Type::error, Writer().u16(1).u16(detail).view());
  return {.kind = BusOutcome::Kind::refused, .answer = formatted("mailbox error {}: {}", detail, why)};
}

void Mailbox::raise_emergency(std::uint8_t bus_status) {
  constexpr std::uint16_t device_specific = 0xFF00;
  if (waiting_.size() >= most_waiting_replies) return;
  Writer message = coe_message(CoeService::emergency);
  queue(Type::coe, message.u16(bus_status == 0 ? 0 : device_specific | bus_status).u8(bus_status).zeros(5).view());
}

void Mailbox::queue(Type type, ByteView message) {
  reply_counter_ = low_byte(reply_counter_ % 7 + 1);
  Writer reply;
  reply.u16(message.size()).zeros(3).u8(static_cast<unsigned>(type) | reply_counter_ * 0x10U).append(message);
  waiting_.push_back(reply.done());
}

}  // namespace crevisim::ethercat
