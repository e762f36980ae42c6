#pragma once

#include <array>
#include <cstdio>
#include <cstdlib>
#include <string_view>

#include "base/core/bytes.hpp"
#include "base/core/error.hpp"

/// Each target takes any bytes. It aborts if they break a rule, and the sanitizers see to the rest.
namespace crevisim::fuzz {

void framers(ByteView input);
void requests(ByteView input);
void files(ByteView input);
void io_lists(ByteView input);
void iodds(ByteView input);
void programs(ByteView input);
void quantities(ByteView input);
void captures(ByteView input);
void cclink(ByteView input);
void enip(ByteView input);
void ethercat(ByteView input);
void profibus(ByteView input);
void iolink(ByteView input);

struct Target {
  std::string_view name;
  void (*run)(ByteView input);
};

inline constexpr auto targets = std::to_array<Target>({{"framers", framers},
                                                       {"requests", requests},
                                                       {"files", files},
                                                       {"io_lists", io_lists},
                                                       {"iodds", iodds},
                                                       {"programs", programs},
                                                       {"quantities", quantities},
                                                       {"captures", captures},
                                                       {"cclink", cclink},
                                                       {"enip", enip},
                                                       {"ethercat", ethercat},
                                                       {"profibus", profibus},
                                                       {"iolink", iolink}});

inline void require(bool holds, const char* rule) {
  if (holds) return;
  std::fprintf(stderr, "broken: %s\n", rule);
  std::abort();
}

/// Input may be refused, but only with an Error that says something.
template <class Work>
void may_refuse(const Work& work) {
  try {
    work();
  } catch (const Error& error) {
    require(!std::string_view(error.what()).empty(), "an error has a message");
  }
}

inline ByteView take(ByteView& input, std::size_t most) {
  const ByteView taken = input.first(std::min(most, input.size()));
  input = input.subspan(taken.size());
  return taken;
}

inline std::uint8_t take_byte(ByteView& input) { return input.empty() ? 0 : take(input, 1)[0]; }

}  // namespace crevisim::fuzz
