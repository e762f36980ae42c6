#pragma once

#include <functional>

#include "base/core/wire.hpp"

namespace crevisim {

/// A receiver for the side that opened the wire, and so outlives it.
class Callbacks final : public Receiver {
 public:
  Callbacks(std::function<void(ByteView)> on_bytes, std::function<void()> on_end)
      : on_bytes_(std::move(on_bytes)), on_end_(std::move(on_end)) {}
  ~Callbacks() override { on_end_(); }

  void receive(ByteView bytes) override { on_bytes_(bytes); }

 private:
  std::function<void(ByteView)> on_bytes_;
  std::function<void()> on_end_;
};

}  // namespace crevisim
