#include "rig/harness/followers.hpp"

#include <bit>

namespace crevisim::harness {
namespace {

constexpr auto kind_count = static_cast<std::size_t>(std::popcount(machine::from_anywhere));

/// In a large plant they have left the processor's cache, and come faster all at once.
void fetch_start_of(const Follower* follower) {
  for (std::uintptr_t line = 0; line < 4; ++line)
    fetch_ahead(reinterpret_cast<std::uintptr_t>(follower) + line * cache_line_bytes);
}

}  // namespace

void Followers::add(Follower& follower, const machine::Origin& sources) {
  forget_the_gone();
  const Entry entry{++added_, &follower};
  kinds_ |= sources.kinds;
  lists_.resize(std::max(lists_.size(), kind_count + sources.piece.value_or(0) + 1));
  for (std::size_t kind = 0; kind < kind_count; ++kind) {
    if ((sources.kinds >> kind & 1) != 0) lists_[kind].push_back(entry);
  }
  if (sources.piece) lists_[kind_count + *sources.piece].push_back(entry);
}

void Followers::forget_the_gone() {
  if (gone_.empty()) return;
  std::ranges::sort(gone_);
  for (Entries& list : lists_)
    std::erase_if(list, [&](const Entry& entry) { return std::ranges::binary_search(gone_, entry.follower); });
  gone_.clear();
}

void Followers::trace(Footprint& footprint) const {
  footprint.add_first_of(lists_, 14);
  footprint.add_first_of(chosen_, 8);
  for (const Entries& list : lists_) footprint.add_first_of(list, 8);
}

void Followers::choose(const machine::Changes& changes) {
  chosen_.clear();
  if (lists_.empty()) return;
  forget_the_gone();
  int lists = 0;
  const auto take = [&](std::size_t list) {
    if (list >= lists_.size() || lists_[list].empty()) return;
    chosen_.insert(chosen_.end(), lists_[list].begin(), lists_[list].end());
    ++lists;
  };
  for (unsigned kinds = changes.kinds() & kinds_; kinds != 0; kinds &= kinds - 1)
    take(static_cast<std::size_t>(std::countr_zero(kinds)));
  for (const machine::Piece piece : changes.pieces()) take(kind_count + piece);
  for (const Entry& entry : chosen_) fetch_start_of(entry.follower);
  if (lists < 2) return;
  std::ranges::sort(chosen_, {}, &Entry::number);
  chosen_.erase(std::ranges::unique(chosen_, {}, &Entry::number).begin(), chosen_.end());
}

}  // namespace crevisim::harness
