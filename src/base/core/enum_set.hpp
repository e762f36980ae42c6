#pragma once

#include <cstdint>
#include <initializer_list>
#include <string_view>
#include <vector>

#include "base/core/text.hpp"

namespace crevisim {

/// A set of the values of an enumeration that counts from 0 and has at most 64.
template <class Enum>
class EnumSet {
 public:
  constexpr EnumSet() = default;
  constexpr EnumSet(std::initializer_list<Enum> members) {
    for (const Enum member : members) add(member);
  }

  static constexpr EnumSet first(std::size_t count) {
    EnumSet set;
    set.bits_ = (std::uint64_t{1} << count) - 1;
    return set;
  }

  constexpr void add(Enum member) { bits_ |= bit(member); }
  constexpr void add_if(bool wanted, Enum member) { bits_ |= wanted ? bit(member) : 0; }
  constexpr void add(EnumSet others) { bits_ |= others.bits_; }

  [[nodiscard]] constexpr bool has(Enum member) const { return (bits_ & bit(member)) != 0; }
  [[nodiscard]] constexpr bool has_any(EnumSet others) const { return (bits_ & others.bits_) != 0; }
  [[nodiscard]] constexpr bool has_all(EnumSet others) const { return (bits_ & others.bits_) == others.bits_; }
  [[nodiscard]] constexpr EnumSet among(EnumSet others) const {
    others.bits_ &= bits_;
    return others;
  }
  [[nodiscard]] constexpr bool empty() const { return bits_ == 0; }
  constexpr bool operator==(const EnumSet&) const = default;

  [[nodiscard]] std::vector<std::string_view> names(Names all) const {
    std::vector<std::string_view> result;
    for (std::size_t i = 0; i < all.size(); ++i) {
      if ((bits_ >> i & 1) != 0) result.push_back(all[i]);
    }
    return result;
  }

 private:
  static constexpr std::uint64_t bit(Enum member) { return std::uint64_t{1} << static_cast<unsigned>(member); }

  std::uint64_t bits_ = 0;
};

}  // namespace crevisim
