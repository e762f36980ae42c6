#include "devices/modules/counting.hpp"

#include <cmath>

namespace crevisim::modules {

double Tally::at(Time now) const {
  constexpr double modulus = 0x1p32;
  const double sum = std::fmod(count + hertz * static_cast<double>((now - since).count()) / 1e9, modulus);
  return sum < 0 ? sum + modulus : sum;
}

// The nudge keeps a whole pulse from being lost to binary fractions.
std::uint32_t Tally::whole_at(Time now) const {
  return static_cast<std::uint32_t>(static_cast<std::uint64_t>(at(now) + 1e-6));
}

Reading Counting::read_input(std::size_t channel, Time now) const {
  Reading reading = Module::read_input(channel, now);
  if (channel < counters_.size()) reading.raw = counters_[channel].tally.whole_at(now);
  return reading;
}

void Counting::restart(Time now) {
  for (std::size_t channel = 0; channel < counters_.size(); ++channel)
    counters_[channel] = {{now, level(channel).unit == Unit::hertz ? 0 : level(channel).value, rate(channel)}};
}

bool Counting::drifting() const {
  for (std::size_t channel = 0; channel < counters_.size(); ++channel) {
    if (rate(channel) != 0) return true;
  }
  return false;
}

void Counting::gate(std::size_t channel, bool stopped, bool held, Time now) {
  Counter& own = counters_[channel];
  if (stopped != own.stopped || held != own.held)
    own = {{now, held ? 0 : own.tally.at(now), stopped || held ? 0 : rate(channel)}, stopped, held};
}

void Counting::load(std::size_t channel, std::uint32_t count, Time now) {
  Counter& own = counters_[channel];
  if (!own.held) own.tally = {now, static_cast<double>(count), own.tally.hertz};
}

double Counting::rate(std::size_t channel) const {
  return level(channel).unit == Unit::hertz ? level(channel).value : 0;
}

void Counting::take_level(std::size_t channel, Level next, Time now) {
  if (channel >= counters_.size()) return;
  Counter& own = counters_[channel];
  own.tally.run_at(next.unit == Unit::raw || own.stopped || own.held ? 0 : next.value, now);
  if (next.unit == Unit::raw) load(channel, static_cast<std::uint32_t>(next.value), now);
}

}  // namespace crevisim::modules
