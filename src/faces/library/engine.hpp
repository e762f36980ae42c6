#pragma once

#include <future>
#include <thread>

#include "crevisim/crevisim.hpp"
#include "faces/control/api.hpp"
#include "host/simulator/simulator.hpp"

namespace crevisim::library {

/// A simulator on a thread of its own. Nothing is locked: other threads hand their work to that one.
class Engine : Pinned {
 public:
  Engine(const json::Document& rack, const Options& options);
  ~Engine();

  /// Runs `work` on the simulator's thread, and returns its result or throws its exception.
  template <class Work>
  auto call(const Work& work) {
    using Result = decltype(work(std::declval<simulator::Simulator&>()));
    const auto task = std::make_shared<std::packaged_task<Result()>>([&] { return work(*simulator_); });
    std::future<Result> result = task->get_future();
    loop_.post([task] { (*task)(); });
    return result.get();
  }

  [[nodiscard]] std::string url() const { return api_ ? api_->url() : ""; }

 private:
  net::Loop loop_;
  std::unique_ptr<simulator::Simulator> simulator_;
  std::unique_ptr<control::Api> api_;
  std::thread thread_;
};

}  // namespace crevisim::library
