#pragma once

#include <deque>

#include "base/core/scheduler.hpp"
#include "base/core/wire.hpp"

namespace crevisim::harness {

/// Gives a virtual serial port the speed of a real line, in both directions.
class PacedLine final : public Receiver, private Wire {
 public:
  /// `line` must outlive it.
  PacedLine(Wire& wire, Scheduler& line_time, const LineSettings& line, const Accept& accept);
  /// What a client sent before it closed the port still arrives.
  ~PacedLine() override;

  void receive(ByteView bytes) override;

 private:
  /// One direction.
  class Lane {
   public:
    Lane(Scheduler& time, const LineSettings& line, std::function<void(ByteView)> deliver);

    /// The first of them starts no earlier than `not_before`.
    void put(ByteView bytes, Time not_before);
    void deliver_all() { deliver(bytes_.size()); }
    /// When the last byte so far is through.
    [[nodiscard]] Time free_from() const { return started_ + line_.byte_time() * static_cast<int>(bytes_.size()); }

   private:
    void deliver(std::size_t count);
    void plan();

    Scheduler& time_;
    const LineSettings& line_;
    std::function<void(ByteView)> deliver_;
    std::deque<std::uint8_t> bytes_;
    Time started_;  ///< Of the first of them.
    Timer timer_;
  };

  void send(ByteView bytes) override;
  [[nodiscard]] bool is_timeless() const override { return true; }

  Scheduler& time_;
  const LineSettings& line_;
  Lane inbound_;
  Lane outbound_;
  std::unique_ptr<Receiver> receiver_;
};

}  // namespace crevisim::harness
