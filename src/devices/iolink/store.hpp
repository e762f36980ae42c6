#pragma once

#include "devices/device/device.hpp"
#include "devices/iolink/setting.hpp"
#include "devices/iolink/write_count.hpp"

namespace crevisim::iolink {

/// All that the unit keeps without power: changes, laid over its file's values, laid over the factory's.
class Store {
 public:
  Store(std::string model, Values from_file) : model_(std::move(model)), from_file_(std::move(from_file)) {}

  void attach(Surroundings& surroundings) { surroundings_ = &surroundings; }
  /// Throws an Error if `memory` holds what this unit could not have stored.
  void recall(const Memory& memory);
  /// Back to the file's values.
  void forget();
  /// What was stored could not be read.
  void mark_damaged() { damaged_ = true; }
  [[nodiscard]] bool damaged() const { return damaged_; }

  [[nodiscard]] Bytes value(M setting, std::size_t target = 0) const;
  [[nodiscard]] std::int64_t number(M setting, std::size_t target = 0) const;
  /// False if they could not be stored, and then nothing has changed.
  bool commit(const Values& changes);
  [[nodiscard]] WriteCount& write_count() { return write_count_; }
  [[nodiscard]] const WriteCount& write_count() const { return write_count_; }

 private:
  [[nodiscard]] const Bytes* find(const Key& key) const;
  [[nodiscard]] bool keep(const Values& changed) const;

  std::string model_;
  Values from_file_;
  Values changed_;
  WriteCount write_count_;
  Surroundings* surroundings_ = nullptr;
  bool damaged_ = false;
};

}  // namespace crevisim::iolink
