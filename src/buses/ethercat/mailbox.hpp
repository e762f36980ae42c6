#pragma once

#include <deque>

#include "buses/ethercat/controller.hpp"
#include "buses/ethercat/sdo.hpp"
#include "devices/device/native_bus.hpp"

namespace crevisim::ethercat {

/// The firmware's side of the two mailboxes, from Pre-Op up.
class Mailbox {
 public:
  /// Takes a request if no reply is waiting to go, and puts up the next reply. Says what a request came to.
  std::optional<BusOutcome> serve(Controller& controller, Dictionary& dictionary, Time now);
  /// Tells the master of a fault of the internal bus, or with 0 of its end.
  void raise_emergency(std::uint8_t bus_status);

 private:
  enum class Type : std::uint8_t { error = 0, coe = 3 };

  BusOutcome answer(ByteView request, Dictionary& dictionary, Time now);
  BusOutcome answer_coe(ByteView message, Dictionary& dictionary, Time now);
  BusOutcome refuse(std::uint16_t detail, std::string_view why);
  void queue(Type type, ByteView message);
  void repeat(Controller& controller);

  SdoServer sdo_;
  std::deque<Bytes> waiting_;
  Bytes shown_;           ///< The latest that was put up.
  Bytes earlier_;         ///< The one before it.
  std::size_t room_ = 0;  ///< For a CoE reply, after the headers.
  std::uint8_t request_counter_ = 0;
  std::uint8_t reply_counter_ = 0;
};

}  // namespace crevisim::ethercat
