#include "faces/control/signal_history.hpp"

namespace crevisim::control {

SignalHistory::SignalHistory(simulator::Simulator& simulator)
    : tick_(simulator.loop().timers(), [this] { tick(); }), subscription_(simulator.stage().watchers, *this) {
  for (std::size_t device = 0; device < simulator.device_count() && room_ > 0; ++device)
    open(simulator.device(device), books_[&simulator.device(device)]);
  tick();
}

void SignalHistory::open(const harness::Harness& harness, Book& book) {
  std::erase_if(requested_, [&](const auto& each) { return each.first == &harness; });
  room_ += book.from_the_start;
  book = {harness.revision(), std::min(room_, harness.signals().signal_count())};
  room_ -= book.from_the_start;
  for (SignalId signal = 0; signal < book.from_the_start; ++signal) book.signals[signal];
}

void SignalHistory::changed(harness::Harness& harness) {
  const auto book = books_.find(&harness);
  if (book == books_.end()) return;
  book->second.stirred = true;
  if (!std::exchange(ticking_, true)) tick_.set_after(sampling_time);
}

void SignalHistory::sample(const harness::Harness& harness, Book& book) {
  if (book.revision != harness.revision()) open(harness, book);
  for (auto& [signal, points] : book.signals) sample(harness, signal, points);
  book.stirred = harness.drifting();
}

void SignalHistory::sample(const harness::Harness& harness, SignalId signal, std::vector<Point>& points) {
  const Reading reading = harness.glance(signal);
  if (reading.is_text() ||
      (!points.empty() && points.back().raw == reading.raw && points.back().quantity == reading.quantity))
    return;
  if (points.size() == 1) points.reserve(most_points);  // Most signals never change.
  if (points.size() == most_points) points.erase(points.begin());
  points.push_back({harness.now(), reading.raw, reading.quantity});
}

void SignalHistory::tick() {
  ticking_ = false;
  for (auto& [harness, book] : books_) {
    if (book.stirred) sample(*harness, book);
    ticking_ = ticking_ || book.stirred;
  }
  if (ticking_) tick_.set_after(sampling_time);
}

const std::vector<SignalHistory::Point>& SignalHistory::points_of(harness::Harness& harness, SignalId signal) {
  Book& book = books_[&harness];
  if (book.revision != harness.revision()) open(harness, book);
  if (book.signals.try_emplace(signal).second) requested_.emplace_back(&harness, signal);
  if (requested_.size() > signals_on_request) {
    books_[requested_.front().first].signals.erase(requested_.front().second);
    requested_.pop_front();
  }
  sample(harness, signal, book.signals[signal]);
  changed(harness);
  return book.signals[signal];
}

}  // namespace crevisim::control
