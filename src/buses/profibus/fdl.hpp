#pragma once

#include <optional>

#include "base/core/bytes.hpp"

/// The data link layer: telegrams on a shared line.
namespace crevisim::profibus {

inline constexpr std::uint8_t last_address = 125;
inline constexpr std::uint8_t broadcast_address = 127;
inline constexpr std::uint8_t short_acknowledge = 0xE5;
/// Beside the two SAP bytes.
inline constexpr std::size_t most_data_bytes = 244;

enum class Function : std::uint8_t {
  send_low = 4,
  send_high = 6,
  status = 9,
  exchange_low = 12,
  exchange_high = 13,
};

enum class Status : std::uint8_t { ok = 0, not_active = 3, data = 8, data_and_diagnosis = 10 };

struct Request {
  std::uint8_t destination = 0;
  std::uint8_t source = 0;
  Function function = Function::status;
  bool count_bit = false;
  bool count_valid = false;
  std::optional<std::uint8_t> destination_sap;
  std::optional<std::uint8_t> source_sap;
  ByteView data;
};

/// Nothing unless `telegram` is one whole, undamaged request.
std::optional<Request> parse_request(ByteView telegram);

/// One without data carries no SAPs.
Bytes reply_to(const Request& request, Status status, ByteView data = {});

/// Cuts a line's bytes into telegrams by their delimiters and lengths, since a pty has no gaps and USB invents them.
class Framer {
 public:
  struct Piece {
    Bytes bytes;
    bool damaged = false;  ///< Bytes that are part of no telegram.
  };

  void add(ByteView bytes) { unread_.insert(unread_.end(), bytes.begin(), bytes.end()); }
  /// After a `silence`, what has not been completed never will be.
  std::optional<Piece> next(bool silence = false);
  [[nodiscard]] bool waiting() const { return !unread_.empty(); }

 private:
  Piece take(std::size_t size, bool damaged);

  Bytes unread_;
};

}  // namespace crevisim::profibus
