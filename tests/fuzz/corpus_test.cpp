#include <gtest/gtest.h>

#include "base/os/files.hpp"
#include "fuzz/targets.hpp"

namespace crevisim::fuzz {
namespace {

TEST(Fuzz, NoInputOfTheCorpusBreaksARule) {
  for (const Target& target : targets) {
    std::size_t inputs = 0;
    for (const auto& file : std::filesystem::directory_iterator(os::Path(CREVISIM_CORPUS) / target.name)) {
      target.run(as_bytes(os::read_file(file.path(), std::size_t{1} << 20)));
      ++inputs;
    }
    EXPECT_GT(inputs, 0) << target.name;
  }
}

}  // namespace
}  // namespace crevisim::fuzz
