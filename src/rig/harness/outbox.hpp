#pragma once

#include <functional>
#include <list>

#include "base/core/scheduler.hpp"
#include "rig/fault/verdict.hpp"

namespace crevisim::harness {

class Harness;

/// The replies to one client that cannot leave yet. They leave in the order of their requests.
class Outbox : Pinned {
 public:
  using Send = std::function<void(Harness& sender, ByteView bytes)>;

  /// `progress` is called whenever the outbox may have become shorter.
  Outbox(Scheduler& time, Send send, std::function<void()> progress);

  [[nodiscard]] bool empty() const { return parcels_.empty(); }
  [[nodiscard]] std::size_t size() const { return parcels_.size(); }
  /// A reply is held back for the next one to join it.
  [[nodiscard]] bool merging() const { return merge_vacancies_ > 0; }

  /// Keeps a place for the reply to the request with this ticket.
  void reserve(std::uint64_t ticket, Harness& sender, const fault::Verdict& verdict);
  /// An empty `frame` gives the place up.
  void fill(std::uint64_t ticket, Bytes frame);
  void stop_merging(const Harness& sender);
  void discard(const Harness& sender);

 private:
  struct Parcel {
    std::uint64_t ticket = 0;
    Harness* sender = nullptr;
    fault::Verdict verdict;
    bool filled = false;
    Bytes bytes;
    std::size_t sent = 0;
    std::size_t copies = 1;
    Time due;
  };

  void flush();
  bool merge_front();
  void send_piece();

  Scheduler& time_;
  Send send_;
  std::function<void()> progress_;
  std::list<Parcel> parcels_;
  std::size_t merge_vacancies_ = 0;
  Timer timer_;
};

}  // namespace crevisim::harness
