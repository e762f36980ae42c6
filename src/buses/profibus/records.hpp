#pragma once

#include <string>

#include "buses/station/station.hpp"

namespace crevisim::profibus {

inline constexpr std::size_t longest_record = 128;

/// What DP-V1 reads and writes (M9222 manual, 4).
class Records {
 public:
  struct Answer {
    Bytes data;
    std::string asked;
    std::string refusal;  ///< Empty if all went well.
  };

  explicit Records(station::Station station) : station_(station) {}

  /// `request` is not empty.
  Answer serve(ByteView request);

 private:
  Answer read(ByteView request) const;
  Answer write(ByteView request);

  station::Station station_;
  std::uint8_t vendor_code_ = 0;
};

}  // namespace crevisim::profibus
