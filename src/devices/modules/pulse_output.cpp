// Trains of pulses for a stepper or servo drive.
#include <cmath>

#include "devices/modules/kinds.hpp"

namespace crevisim::modules {
namespace {

/// Its outputs are the channels' frequencies, then their numbers of pulses, and then their control bytes.
class PulseOutput final : public rack::Module {
 public:
  explicit PulseOutput(rack::ModulePtr described) : Module(std::move(described)), trains_(spec().channels) {}

  void obey(ByteView outputs, Time now) override {
    const std::size_t channels = trains_.size();
    for (std::size_t channel = 0; channel < channels; ++channel) {
      const Order order{low_word(little_endian(outputs.subspan(2 * channel, 2))), outputs[6 * channels + channel]};
      if (order == trains_[channel].order) continue;
      const auto pulses = static_cast<std::int32_t>(little_endian(outputs.subspan(2 * channels + 4 * channel, 4)));
      trains_[channel].follow(order, pulses, now);
    }
  }

  void restart(Time /*now*/) override { std::ranges::fill(trains_, Train()); }

  [[nodiscard]] Time next_deadline() const override {
    Time first = never;
    for (const Train& train : trains_) first = std::min(first, train.ends);
    return first;
  }
  [[nodiscard]] bool drifting() const override {
    return std::ranges::any_of(trains_, [](const Train& train) { return train.hertz != 0; });
  }

  [[nodiscard]] std::uint32_t own_bits(std::size_t input) const override {
    return input < trains_.size() ? UINT32_MAX : 0;
  }
  [[nodiscard]] Reading read_input(std::size_t input, Time now) const override {
    if (input >= trains_.size()) return Module::read_input(input, now);
    const Train train = trains_[input].at(now);
    return {train.count(), Level{train.hertz, Unit::hertz}};
  }
  [[nodiscard]] Reading read_pin(const rack::Field& pin, Time now) const override {
    return reading_of_number(trains_[pin.pin_channel].at(now).hertz);
  }
  [[nodiscard]] bool has_parameter_word_at(std::size_t at) const override { return at % 2 == 0; }

 private:
  static constexpr unsigned clear = 0x10;
  static constexpr unsigned endless = 0x40;
  static constexpr unsigned run = 0x80;

  struct Order {
    std::uint16_t frequency = 0;
    std::uint8_t control = 0;

    bool operator==(const Order&) const = default;
  };

  struct Train {
    Order order;
    Time since;
    Time ends = never;
    double hertz = 0;         ///< Negative while it runs backwards.
    double sent = 0;          ///< Of this move, at `since`.
    std::int32_t wanted = 0;  ///< Of this move.
    std::uint32_t origin = 0;

    [[nodiscard]] double length() const { return std::abs(static_cast<double>(wanted)); }

    [[nodiscard]] std::uint32_t count() const {
      // The nudge keeps a whole pulse from being lost to binary fractions.
      const auto pulses = static_cast<std::uint32_t>(static_cast<std::uint64_t>(sent + 1e-6));
      if ((order.control & clear) != 0) return 0;
      return wanted < 0 ? origin - pulses : origin + pulses;
    }

    [[nodiscard]] Train at(Time now) const {
      Train later = *this;
      later.since = now;
      later.sent += std::abs(hertz) * static_cast<double>((now - since).count()) / 1e9;
      if (now < ends) return later;
      later.sent = length();
      later.hertz = 0;
      later.ends = never;
      return later;
    }

    void follow(Order next, std::int32_t pulses, Time now) {
      *this = at(now);
      if ((order.control & clear) != 0) {
        order.control = low_byte(order.control & ~clear);
        origin -= count();
      }
      if ((next.control & ~order.control & run) != 0) *this = {.since = now, .wanted = pulses, .origin = count()};
      order = next;
      const bool is_endless = (order.control & endless) != 0;
      const bool runs = (order.control & run) != 0 && order.frequency > 0 && (is_endless || sent < length());
      hertz = runs ? std::copysign(order.frequency, wanted) : 0;
      const std::chrono::duration<double> left(runs ? (length() - sent) / order.frequency : 0);
      ends = runs && !is_endless ? now + std::chrono::round<Duration>(left) : never;
    }
  };

  void advance(Time now) override {
    for (Train& train : trains_) {
      if (train.ends <= now) train = train.at(now);
    }
  }

  std::vector<Train> trains_;
};

constexpr std::array pulse_pins{rack::Pin{.name = "pulse_rate", .limits = {-UINT16_MAX, UINT16_MAX}, .unit = "Hz"}};

}  // namespace

const ModuleKind pulse_out{.name = "pulse_out",
                           .make = rack::make_module<PulseOutput>,
                           .input = Channel::Type::count,
                           .obeys = rack::Obeys::terminals,
                           .bytes_of_a_channel = {4, 7},
                           .pins = pulse_pins};

}  // namespace crevisim::modules
