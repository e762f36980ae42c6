#pragma once

#include <map>
#include <optional>
#include <string>

#include "wire/modbus/protocol.hpp"

namespace crevisim::bridge {

/// What is known of a device's special registers, and which one to ask for next. A survey is plain code that
/// is run again until it finds nothing missing, so the same code serves a live line and a capture.
class Notebook {
 public:
  /// `live`: what is missing can be asked for.
  explicit Notebook(bool live) : live_(live) {}

  /// Nothing if the device refuses it or has not been asked yet.
  std::optional<Words> read(std::uint16_t address, std::size_t words);
  std::optional<std::uint16_t> word(std::uint16_t address);
  /// Up to `words`, however few are known.
  Words list(std::uint16_t address, std::size_t words);
  std::optional<std::string> text(std::uint16_t address);

  /// The request for the first thing that was missing since the last call.
  std::optional<modbus::Pdu> take_question() { return std::exchange(question_, std::nullopt); }
  /// Takes note of any exchange; those that read no special register are passed over.
  void note(ByteView request, ByteView reply);

 private:
  struct Entry {
    Words words;
    std::size_t asked = 0;  ///< The most words that were asked for.
  };

  bool live_;
  std::map<std::uint16_t, Entry> entries_;
  std::optional<modbus::Pdu> question_;
};

}  // namespace crevisim::bridge
