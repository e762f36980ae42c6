#pragma once

#include <set>
#include <utility>

#include "base/core/time.hpp"

namespace crevisim {

/// Things in the order of their next events, for an owner that keeps one timer for them all. Each thing knows the
/// time under which it stands, which may be `never`.
template <class Key>
class Agenda {
 public:
  [[nodiscard]] Time next() const { return next_; }
  /// The one that is due at next().
  [[nodiscard]] Key first() const { return entries_.begin()->second; }

  void add(const Key& key, Time time) {
    entries_.emplace(time, key);
    next_ = entries_.begin()->first;
  }
  void remove(const Key& key, Time time) {
    entries_.erase({time, key});
    next_ = entries_.empty() ? never : entries_.begin()->first;
  }
  /// Sets `time` to `new_time`, and allocates nothing.
  void move(const Key& key, Time& time, Time new_time) {
    if (time == new_time) return;
    const std::pair old(time, key);
    auto entry = *entries_.begin() == old ? entries_.extract(entries_.begin()) : entries_.extract(old);
    entry.value().first = time = new_time;
    entries_.insert(entries_.end(), std::move(entry));
    next_ = entries_.begin()->first;
  }

 private:
  Time next_ = never;
  std::set<std::pair<Time, Key>> entries_;
};

}  // namespace crevisim
