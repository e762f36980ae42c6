#include "rig/harness/outbox.hpp"

namespace crevisim::harness {

Outbox::Outbox(Scheduler& time, Send send, std::function<void()> progress)
    : time_(time), send_(std::move(send)), progress_(std::move(progress)), timer_(time, [this] { flush(); }) {}

void Outbox::reserve(std::uint64_t ticket, Harness& sender, const fault::Verdict& verdict) {
  merge_vacancies_ = merging() ? merge_vacancies_ - 1 : std::max<std::size_t>(verdict.merged_replies, 1) - 1;
  parcels_.push_back({.ticket = ticket,
                      .sender = &sender,
                      .verdict = verdict,
                      .copies = verdict.fired.has(fault::Kind::duplicate) ? 2U : 1U});
}

void Outbox::fill(std::uint64_t ticket, Bytes frame) {
  const auto parcel = std::ranges::find(parcels_.rbegin(), parcels_.rend(), ticket, &Parcel::ticket);
  if (parcel == parcels_.rend()) return;
  parcel->filled = true;
  parcel->bytes = std::move(frame);
  parcel->due = time_.now() + parcel->verdict.delay;
  flush();
}

void Outbox::stop_merging(const Harness& sender) {
  for (Parcel& parcel : parcels_) {
    if (parcel.sender != &sender || parcel.verdict.merged_replies == 0) continue;
    parcel.verdict.merged_replies = 0;
    merge_vacancies_ = 0;
  }
  flush();
}

void Outbox::discard(const Harness& sender) {
  if (parcels_.remove_if([&](const Parcel& parcel) { return parcel.sender == &sender; }) == 0) return;
  merge_vacancies_ = 0;
  for (Parcel& parcel : parcels_) parcel.verdict.merged_replies = 0;
  flush();
}

void Outbox::flush() {
  timer_.cancel();
  while (!parcels_.empty() && parcels_.front().filled && merge_front()) {
    if (parcels_.front().due > time_.now()) {
      timer_.set(parcels_.front().due);
      break;
    }
    send_piece();
  }
  progress_();
}

/// Makes one parcel of the first and those that it waits for. False if they are not all here yet.
bool Outbox::merge_front() {
  Parcel& first = parcels_.front();
  const std::size_t wanted = first.verdict.merged_replies;
  if (wanted == 0) return true;
  if (parcels_.size() < wanted) return false;
  const auto end = std::next(parcels_.begin(), static_cast<std::ptrdiff_t>(wanted));
  if (!std::all_of(parcels_.begin(), end, [](const Parcel& parcel) { return parcel.filled; })) return false;
  Bytes all;
  for (auto parcel = parcels_.begin(); parcel != end; ++parcel) {
    for (std::size_t copy = 0; copy < parcel->copies; ++copy)
      all.insert(all.end(), parcel->bytes.begin(), parcel->bytes.end());
    first.due = std::max(first.due, parcel->due);
  }
  first.bytes = std::move(all);
  first.copies = 1;
  first.verdict.merged_replies = 0;
  parcels_.erase(std::next(parcels_.begin()), end);
  return true;
}

void Outbox::send_piece() {
  Parcel& parcel = parcels_.front();
  ByteView piece = ByteView(parcel.bytes).subspan(parcel.sent);
  if (parcel.verdict.piece_bytes > 0) piece = piece.first(std::min(piece.size(), parcel.verdict.piece_bytes));
  if (!piece.empty()) send_(*parcel.sender, piece);
  parcel.sent += piece.size();
  parcel.due = time_.now() + parcel.verdict.piece_gap;
  if (parcel.sent < parcel.bytes.size()) return;
  parcel.sent = 0;
  if (--parcel.copies == 0) parcels_.pop_front();
}

}  // namespace crevisim::harness
