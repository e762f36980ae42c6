// Load cells, whose present load a client can take as the tare.
#include "devices/modules/with_points.hpp"

namespace crevisim::modules {
namespace {

/// Each channel's load is four bytes of the inputs.
class LoadCell : public rack::Module {
 public:
  LoadCell(rack::ModulePtr described, std::size_t stride)
      : Module(std::move(described)), stride_(stride), cells_(spec().channels) {}

  void restart(Time /*now*/) override { std::ranges::fill(cells_, Cell()); }

 protected:
  void ask_for_tare(std::size_t channel, bool asked) {
    if (!std::exchange(cells_[channel].asked, asked) && asked) cells_[channel].tare = load(channel);
  }
  [[nodiscard]] bool is_tared(std::size_t channel) const { return cells_[channel].tare.has_value(); }

  std::int64_t sample_input(std::size_t input, bool /*field_power*/, Time now) override {
    const std::size_t channel = input / stride_;
    if (channel >= cells_.size() || input % stride_ >= 4) return read_input(input, now).raw;
    const std::int64_t net = std::int64_t{load(channel)} - cells_[channel].tare.value_or(0);
    return low_byte(static_cast<std::uint64_t>(std::clamp<std::int64_t>(net, INT32_MIN, INT32_MAX)) >>
                    8 * (input % stride_));
  }

 private:
  struct Cell {
    bool asked = false;
    std::optional<std::int32_t> tare;
  };

  [[nodiscard]] std::int32_t load(std::size_t channel) const {
    std::array<std::uint8_t, 4> bytes{};
    for (std::size_t i = 0; i < bytes.size(); ++i)
      bytes[i] = static_cast<std::uint8_t>(level(stride_ * channel + i).value);
    return static_cast<std::int32_t>(little_endian(bytes));
  }

  std::size_t stride_;
  std::vector<Cell> cells_;
};

/// Its inputs are the weights and then the status bytes, and its outputs are the control bytes.
class Weigher final : public LoadCell {
 public:
  explicit Weigher(rack::ModulePtr described) : LoadCell(std::move(described), 4), units_(spec().channels) {}

  void obey(ByteView outputs, Time /*now*/) override {
    for (std::size_t channel = 0; channel < units_.size(); ++channel) {
      ask_for_tare(channel, (outputs[channel] & set_tare) != 0);
      units_[channel] = low_byte(outputs[channel] & unit_code);
    }
  }

  void restart(Time now) override {
    LoadCell::restart(now);
    std::ranges::fill(units_, 0);
  }

  [[nodiscard]] std::uint32_t own_bits(std::size_t input) const override {
    return input >= 4 * units_.size() && input < 5 * units_.size() ? unit_code | tared : 0;
  }
  [[nodiscard]] bool has_parameter_word_at(std::size_t at) const override {
    return at % 2 == 0 && at < 2 * units_.size();
  }

 private:
  static constexpr unsigned unit_code = 0x03;
  static constexpr unsigned set_tare = 0x04;
  static constexpr unsigned tared = 0x10;

  [[nodiscard]] std::uint32_t own_value(std::size_t input, Time /*now*/) const override {
    const std::size_t channel = input - 4 * units_.size();
    return units_[channel] | (is_tared(channel) ? tared : 0);
  }

  Bytes units_;
};

/// Each channel has its bridge signal and its reference, and one bit of the outputs.
class StrainGauge : public LoadCell {
 public:
  explicit StrainGauge(rack::ModulePtr described) : LoadCell(std::move(described), 8) {}

  void obey(ByteView outputs, Time /*now*/) override {
    for (std::size_t channel = 0; channel < spec().channels; ++channel) ask_for_tare(channel, bit_at(outputs, channel));
  }
};

}  // namespace

const ModuleKind load_cell{
    .name = "load_cell", .make = rack::make_module<Weigher>, .obeys = rack::Obeys::image, .bytes_of_a_channel = {5, 1}};
const ModuleKind strain_gauge{.name = "strain_gauge",
                              .make = rack::make_module<StrainGauge>,
                              .obeys = rack::Obeys::image,
                              .bytes_of_a_channel = {8, 1}};
const ModuleKind strain_gauge_with_points{.name = "strain_gauge_with_points",
                                          .make = rack::make_module<WithPoints<StrainGauge>>,
                                          .obeys = rack::Obeys::image,
                                          .bytes_of_a_channel = {10, 2}};

}  // namespace crevisim::modules
