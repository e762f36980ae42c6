#pragma once

#include <deque>
#include <list>

#include "devices/device/device.hpp"

namespace crevisim::bridge {

struct Job {
  Asker* asker = nullptr;  ///< Null once the client has gone.
  std::uint64_t ticket = 0;
  Transport transport = Transport::tcp;
  modbus::Pdu pdu;
  Time queued;
};

/// Requests that wait for the one line. Clients take turns, so a greedy one delays only itself.
class RequestQueue {
 public:
  static constexpr std::size_t most_of_one_client = 32;
  static constexpr std::size_t most_clients = 128;

  [[nodiscard]] bool empty() const { return clients_.empty(); }

  /// False if there is no room.
  bool push(const Job& job) {
    auto client = std::ranges::find(clients_, job.asker, [](const auto& jobs) { return jobs.front().asker; });
    if (client == clients_.end() ? clients_.size() == most_clients : client->size() == most_of_one_client) return false;
    if (client == clients_.end()) client = clients_.emplace(client);
    client->push_back(job);
    return true;
  }

  Job pop() {
    const Job job = clients_.front().front();
    clients_.front().pop_front();
    clients_.splice(clients_.end(), clients_, clients_.begin());
    if (clients_.back().empty()) clients_.pop_back();
    return job;
  }

  void withdraw(const Asker& asker) {
    clients_.remove_if([&](const auto& jobs) { return jobs.front().asker == &asker; });
  }

 private:
  std::list<std::deque<Job>> clients_;  ///< None is empty.
};

}  // namespace crevisim::bridge
