#pragma once

#include <optional>

#include "buses/ethercat/layout.hpp"
#include "buses/ethercat/object.hpp"

namespace crevisim::ethercat {

/// The objects of the GN-948x manual, 3.3.2, for the modules that are fitted.
class Dictionary {
 public:
  explicit Dictionary(station::Station station);

  [[nodiscard]] const Layout& layout() const { return layout_; }
  /// In rising order.
  [[nodiscard]] Words indices() const;
  [[nodiscard]] std::optional<Object> find(std::uint16_t index) const;
  /// Whether this entry and the next are the halves of a module's 16-bit parameter.
  [[nodiscard]] bool has_word_at(std::uint16_t index, std::size_t subindex) const;
  /// Every entry that can be written is one byte. `values` are for such entries, from `subindex` on.
  Abort write(std::uint16_t index, std::size_t subindex, ByteView values, Time now);

  /// The output objects, one after another. They reach the rack only in Op.
  [[nodiscard]] ByteSpan outputs() { return outputs_; }
  /// Whether an SDO has written one of them since the last call.
  bool take_written_outputs() { return std::exchange(outputs_written_, false); }
  [[nodiscard]] bool master_fault_action() const { return master_fault_action_ != 0; }

 private:
  [[nodiscard]] std::optional<Object> communication_object(std::uint16_t index) const;
  [[nodiscard]] std::optional<Object> process_data_object(std::uint16_t index) const;
  [[nodiscard]] std::optional<Object> module_object(std::uint16_t index) const;
  [[nodiscard]] std::optional<std::size_t> slot_with_parameters(std::uint16_t index) const;

  station::Station station_;
  Layout layout_;
  Bytes outputs_;
  std::array<std::uint8_t, 4> own_parameters_{};
  std::uint8_t master_fault_action_ = 0;
  bool outputs_written_ = false;
};

}  // namespace crevisim::ethercat
