#pragma once

#include "devices/plc/runtime.hpp"

namespace crevisim::adapter {

class Firmware;

/// The user's program in a programmable adapter: its images, and what is retained of it.
class Controller final : private plc::Host {
 public:
  Controller(Firmware& firmware, std::shared_ptr<const plc::Program> program);

  [[nodiscard]] const std::shared_ptr<plc::Runtime>& runtime() const { return runtime_; }
  /// All variables but the retained ones take their initial values.
  void warm_start(Time now);
  /// Retains what is to be retained, and nothing more until the next start.
  void halt();
  /// After what was retained has been erased.
  void abandon() { is_live_ = false; }

 private:
  Inputs begin_scan(Time now) override;
  void read(plc::Area area, std::size_t byte, ByteSpan bytes) const override;
  bool write(plc::Area area, std::size_t byte, ByteView bytes, Time now) override;
  [[nodiscard]] bool comes_from_a_module(const plc::Location& location) const override;
  [[nodiscard]] ChannelAddress address_of(const plc::Location& location, std::uint32_t bits) const override;
  void failed(Time now) override;
  void keep() override;
  void trace_scan(Footprint& footprint) const override;

  Firmware& firmware_;
  std::shared_ptr<plc::Runtime> runtime_;
  std::size_t input_bytes_ = 0;  ///< The program uses none beyond these.
  bool is_live_ = false;
};

}  // namespace crevisim::adapter
