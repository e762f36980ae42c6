#pragma once

#include <optional>

#include "buses/ethercat/coe.hpp"
#include "buses/ethercat/dictionary.hpp"

namespace crevisim::ethercat {

/// Uploads and downloads: expedited, in one message or in segments, of one entry or of a whole object.
class SdoServer {
 public:
  /// The command, the index, the subindex and four bytes of data.
  static constexpr std::size_t shortest_request = 8;

  /// `request` is what follows the CoE header, and no shorter than that. A reply has `room` after its own.
  CoeAnswer serve(ByteView request, std::size_t room, Dictionary& dictionary, Time now);

 private:
  struct Transfer {
    std::uint16_t index = 0;
    std::uint8_t subindex = 0;
    bool complete_access = false;
    bool uploads = false;
    std::size_t room = 0;
    Bytes data;  ///< Still to be sent, or received so far.
    std::size_t size = 0;
    bool toggle = false;
    bool finished = false;
  };

  static Abort begin_upload(Transfer& transfer, const Dictionary& dictionary, Writer& reply);
  static Abort begin_download(Transfer& transfer, ByteView request, const Dictionary& dictionary);
  static void upload_segment(Transfer& transfer, Writer& reply);
  static Abort download_segment(Transfer& transfer, ByteView request);
  static Abort commit(const Transfer& transfer, Dictionary& dictionary, Time now);
  Abort carry_out(ByteView request, std::size_t room, Dictionary& dictionary, Time now, Writer& reply);

  Transfer transfer_{.finished = true};
};

}  // namespace crevisim::ethercat
