// Prints how many nanoseconds one read takes, in as much scattered memory as 1,000 busy racks touch. That fits the
// processor's last cache, unless other guests of the same host have taken it.
#include <algorithm>
#include <chrono>
#include <cstdio>
#include <numeric>
#include <random>
#include <vector>

int main() {
  struct alignas(64) Line {
    const Line* next = nullptr;
  };
  constexpr int reads = 2'000'000;
  std::vector<Line> lines(45'000);
  std::vector<std::size_t> order(lines.size());
  std::iota(order.begin(), order.end(), 0);
  std::shuffle(order.begin(), order.end(), std::mt19937(std::random_device()()));
  for (std::size_t at = 0; at < order.size(); ++at) lines[order[at]].next = &lines[order[(at + 1) % order.size()]];

  const Line* volatile line = lines.data();
  const auto began = std::chrono::steady_clock::now();
  for (int read = 0; read < reads; ++read) line = line->next;
  const std::chrono::duration<double, std::nano> took = std::chrono::steady_clock::now() - began;
  std::printf("%.1f\n", took.count() / reads);
}
