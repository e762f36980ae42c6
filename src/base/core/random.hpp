#pragma once

#include <cstdint>
#include <string_view>

namespace crevisim {

/// SplitMix64. The standard distributions differ between libraries, and a seed must mean one run everywhere.
class Random {
 public:
  explicit Random(std::uint64_t seed) : state_(seed) {}

  std::uint64_t next() {
    std::uint64_t mixed = state_ += 0x9E3779B97F4A7C15;
    mixed = (mixed ^ mixed >> 30) * 0xBF58476D1CE4E5B9;
    mixed = (mixed ^ mixed >> 27) * 0x94D049BB133111EB;
    return mixed ^ mixed >> 31;
  }

  /// In [0, 1).
  double fraction() { return static_cast<double>(next() >> 11) * 0x1p-53; }
  /// In [0, bound).
  std::uint64_t below(std::uint64_t bound) { return next() % bound; }

  /// An independent stream, so that one user of randomness never shifts another's numbers.
  [[nodiscard]] Random fork(std::uint64_t label) const { return Random(Random(state_).next() ^ Random(~label).next()); }
  [[nodiscard]] Random fork(std::string_view label) const {
    Random stream = *this;
    for (const char letter : label) stream = stream.fork(static_cast<unsigned char>(letter));
    return stream;
  }

 private:
  std::uint64_t state_;
};

}  // namespace crevisim
