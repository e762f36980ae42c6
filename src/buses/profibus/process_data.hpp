#pragma once

#include <optional>

#include "buses/profibus/parameters.hpp"

namespace crevisim::profibus {

/// The inputs and outputs of one spell of data exchange, under Sync, Freeze and Clear.
class ProcessData {
 public:
  ProcessData(station::Station station, const Parameters& parameters) : station_(station), parameters_(parameters) {}

  /// In the line's word order, like all data here.
  [[nodiscard]] Bytes inputs() const { return frozen_ ? *frozen_ : image(rack::Direction::in); }
  [[nodiscard]] Bytes outputs() const { return image(rack::Direction::out); }
  /// Whether `outputs` had the right size. None at all ask for the safe state.
  bool take_outputs(ByteView outputs, Time now);
  /// The command of Global_Control.
  void obey(std::uint8_t command, Time now);
  /// Fault values, or the last state, as the parameters say.
  void make_safe(Time now);

  [[nodiscard]] bool frozen() const { return frozen_.has_value(); }
  [[nodiscard]] bool synced() const { return synced_; }
  [[nodiscard]] bool safe() const { return cleared_ || fail_safe_; }

 private:
  [[nodiscard]] Bytes image(rack::Direction direction) const;
  void apply(Time now);

  station::Station station_;
  Parameters parameters_;
  std::optional<Bytes> frozen_;
  Bytes received_;  ///< In the rack's order.
  bool synced_ = false;
  bool cleared_ = false;
  bool fail_safe_ = false;
};

/// "Sync and Freeze"
std::string describe_control(std::uint8_t command);

}  // namespace crevisim::profibus
