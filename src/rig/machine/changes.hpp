#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

namespace crevisim::machine {

/// The kinds of places that a change can come from, as bits.
using Origins = std::uint8_t;
inline constexpr Origins from_the_device = 1;  ///< As a whole.
inline constexpr Origins from_variables = 2;   ///< That were set.
inline constexpr Origins from_scans = 4;
inline constexpr Origins from_a_module = 8;  ///< Whose inputs were set.
inline constexpr Origins from_a_part = 16;
inline constexpr Origins from_the_start = 32;
inline constexpr Origins from_anywhere = 63;

/// The number of one module or one part of a device.
using Piece = std::uint32_t;

struct Origin {
  Origins kinds = 0;
  std::optional<Piece> piece;
};

/// Where changes have come from. Once it has seen each piece, it allocates nothing.
class Changes {
 public:
  [[nodiscard]] Origins kinds() const { return kinds_; }
  [[nodiscard]] std::span<const Piece> pieces() const { return pieces_; }

  void add(const Origin& origin) {
    kinds_ |= origin.kinds;
    if (!origin.piece) return;
    if (*origin.piece >= has_.size()) has_.resize(*origin.piece + 1);
    if (!has_[*origin.piece]) pieces_.push_back(*origin.piece);
    has_[*origin.piece] = true;
  }
  void clear() {
    kinds_ = 0;
    for (const Piece piece : pieces_) has_[piece] = false;
    pieces_.clear();
  }

 private:
  Origins kinds_ = 0;
  std::vector<Piece> pieces_;
  std::vector<bool> has_;
};

}  // namespace crevisim::machine
