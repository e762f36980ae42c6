#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>

namespace crevisim {

inline constexpr std::uintptr_t cache_line_bytes = 64;

/// Asks the processor to bring memory into its cache. Any address will do.
inline void fetch_ahead([[maybe_unused]] std::uintptr_t address) {
#ifdef __GNUC__
  __builtin_prefetch(reinterpret_cast<const void*>(address));  // NOLINT(performance-no-int-to-ptr)
  __asm__ volatile("");  // Otherwise GCC finds that the caller has no effect, and drops calls of it.
#endif
}

/// The memory that a job touches each time. In a large plant that has left the processor's cache since the last time,
/// and it comes much faster all at once than pointer by pointer. It is only a hint: an entry that is missing, or whose
/// object has moved, costs nothing but time.
class Footprint {
 public:
  /// Counts a run of the job. True at ever longer intervals: it is then empty, and should be traced anew.
  bool start_over_if_due() {
    if (runs_++ != due_) return false;
    due_ = 16 * runs_;
    lines_ = {};
    count_ = 0;
    return true;
  }

  /// All from `first` to `last`, which are members of one object.
  template <class First, class Last>
  void add(const First& first, const Last& last) {
    add_lines(address_of(&first), address_of(&last + 1));
  }
  template <class Object>
  void add(const Object& object) {
    add(object, object);
  }
  template <class Items>
  void add_first_of(const Items& items, std::size_t most = 1) {
    if (!items.empty()) add(items.front(), items[std::min(items.size(), most) - 1]);
  }

  /// For a job that often does without all that is added from now on.
  void begin_second_half() { count_ = std::max(count_, first_half); }
  void needs_second_half(bool needs) { needs_second_half_ = needs; }

  /// The processor stalls if it is asked for all at once. So other work should lie between the halves.
  void fetch_first_half() const;
  void fetch_second_half() const;

 private:
  static constexpr std::uint16_t first_half = 18;

  template <class Object>
  static std::uintptr_t address_of(const Object* place) {
    return reinterpret_cast<std::uintptr_t>(place);
  }

  void add_lines(std::uintptr_t first, std::uintptr_t end);

  std::uint32_t runs_ = 0;
  std::uint32_t due_ = 0;
  std::uint16_t count_ = 0;
  bool needs_second_half_ = true;
  std::array<std::int32_t, 47> lines_{};  ///< Counted from here, to keep it small.
};

}  // namespace crevisim
