#include "devices/iolink/diary.hpp"

#include <algorithm>
#include <utility>

#include "base/core/format.hpp"

namespace crevisim::iolink {

std::string Diary::Entry::message() const {
  if (!is_event()) return to_string(static_cast<ErrorCode>(code));
  constexpr std::array types{"event", "notification", "warning", "error"};
  constexpr std::array modes{"", "", " appears", " disappears"};
  return formatted("{:04X} {}{}", code, types[qualifier >> 4 & 3], modes[qualifier >> 6]);
}

void Diary::add(const Entry& entry, std::size_t most, const std::function<bool(const Entry&)>& is_like) {
  if (std::cmp_equal(std::ranges::count_if(entries_, is_like), most))
    entries_.erase(std::ranges::find_if(entries_, is_like));
  entries_.push_back(entry);
  report_(entry);
}

void Diary::add_error(std::size_t port, ErrorCode code, Time now, std::uint16_t index, std::uint8_t subindex) {
  const Entry entry{port, static_cast<std::uint16_t>(code), index, subindex, 0, now, clock_->read(now)};
  const auto repeats = [&](const Entry& earlier) {
    return !earlier.is_event() && earlier.port == port && earlier.code == entry.code && now < earlier.when + 1s;
  };
  if (std::ranges::none_of(entries_, repeats))
    add(entry, most_errors, [](const Entry& each) { return !each.is_event(); });
}

void Diary::add_event(std::size_t port, std::uint8_t qualifier, std::uint16_t code, Time now) {
  add({.port = port, .code = code, .qualifier = qualifier, .when = now, .clock = clock_->read(now)},
      most_events_of_a_port, [&](const Entry& each) { return each.is_event() && each.port == port; });
}

Diary::Entry Diary::latest_error(std::optional<std::size_t> port) const {
  const auto found = std::ranges::find_if(entries_.rbegin(), entries_.rend(), [&](const Entry& each) {
    return !each.is_event() && each.port == port.value_or(each.port);
  });
  return found == entries_.rend() ? Entry() : *found;
}

Diary::Entry Diary::latest_event() const {
  const auto found = std::ranges::find_if(entries_.rbegin(), entries_.rend(), std::mem_fn(&Entry::is_event));
  return found == entries_.rend() ? Entry() : *found;
}

std::vector<Diary::Entry> Diary::events_of(std::size_t port) const {
  std::vector<Entry> events;
  std::ranges::copy_if(entries_, std::back_inserter(events),
                       [&](const Entry& each) { return each.is_event() && each.port == port; });
  return events;
}

void Diary::clear_entry(std::size_t place) {
  if (place < entries_.size()) entries_.erase(entries_.begin() + static_cast<std::ptrdiff_t>(place));
}

void Diary::clear_latest_error() {
  const auto found = std::ranges::find_if_not(entries_.rbegin(), entries_.rend(), std::mem_fn(&Entry::is_event));
  if (found != entries_.rend()) entries_.erase(std::prev(found.base()));
}

void Diary::clear_latest_event() {
  std::erase_if(entries_,
                [port = latest_event().port](const Entry& each) { return each.is_event() && each.port == port; });
}

void Diary::withdraw(std::size_t port, ErrorCode code) {
  std::erase_if(entries_, [&](const Entry& each) {
    return !each.is_event() && each.port == port && static_cast<ErrorCode>(each.code) == code;
  });
}

}  // namespace crevisim::iolink
