#pragma once

#include <string>

#include "base/core/bytes.hpp"
#include "devices/iolink/error_code.hpp"

namespace crevisim::iolink {

/// What a parameter holds, of the master unit or of a device. The network sees numbers little-endian, so they are
/// kept that way throughout.
struct Format {
  enum class Type : std::uint8_t { number, text, bytes };

  Type type = Type::number;
  std::size_t size = 1;  ///< For text and bytes, the most.
  std::int64_t least = 0;
  std::int64_t most = 0;

  [[nodiscard]] Bytes encode(std::int64_t number) const;
  /// Signed if `least` is negative. `value` has up to four bytes.
  [[nodiscard]] std::int64_t decode(ByteView value) const;
  /// Text ends at its first zero.
  [[nodiscard]] Bytes trimmed(ByteView value) const;
  [[nodiscard]] ErrorCode check(ByteView value) const;
};

/// What a read or a write has come to.
struct Result {
  ErrorCode error = ErrorCode::none;
  Bytes data;
};

inline Bytes bytes_of_text(std::string_view text) { return {text.begin(), text.end()}; }

}  // namespace crevisim::iolink
