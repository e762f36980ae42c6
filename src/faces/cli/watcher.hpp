#pragma once

#include "host/simulator/simulator.hpp"

namespace crevisim::cli {

/// `run --watch`: takes up the rack file, and the files that it names, when they have been edited.
class Watcher : Pinned {
 public:
  /// Throws an Error unless it is an ordinary file. `redefined` runs after each edit that is taken up.
  Watcher(simulator::Simulator& simulator, os::Path file, std::function<void()> redefined);

 private:
  using Stamps = std::map<os::Path, std::size_t>;

  [[nodiscard]] Stamps stamps_now() const;
  void look();
  void take_up();
  void watch(const json::NamedFiles& files);

  simulator::Simulator& simulator_;
  os::Path file_;
  std::function<void()> redefined_;
  Stamps tried_;
  Stamps seen_;
  Timer timer_;
};

}  // namespace crevisim::cli
