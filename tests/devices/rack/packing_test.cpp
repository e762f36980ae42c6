#include "base/core/random.hpp"
#include "support/test_rack.hpp"

namespace crevisim::test {
namespace {

/// A random rack, beside a plain model of it: every channel's bits in a row, and each module padded to a byte.
class PackedRack {
 public:
  explicit PackedRack(std::uint64_t seed) : random_(seed) {
    std::vector<rack::ModulePtr> choice = built_in_catalogue().modules();
    // These kinds change their inputs, or keep outputs from their terminals.
    std::erase_if(choice, [](const auto& module) {
      return module->series != "G" || module->kind->input == rack::Channel::Type::count ||
             module->kind->obeys == rack::Obeys::image || module->kind->name == "digital_selectable";
    });
    std::string description = "GN-9289";
    for (std::size_t slots = 1 + random_.below(seed % 5 == 0 ? 63 : 8); slots > 0; --slots) {
      modules_.push_back(choice[random_.below(choice.size())]);
      description += ' ' + modules_.back()->model;
    }
    rack_.emplace(description);
  }

  void check_inputs() {
    std::vector<bool> bits;
    walk(rack::Direction::in, [&](const std::string& name, std::size_t first, std::size_t width) {
      const auto value = static_cast<int>(random_.below(std::size_t{1} << std::min<std::size_t>(width, 12)));
      rack_->set(name, value);
      bits.resize(first);
      for (std::size_t bit = 0; bit < width; ++bit) bits.push_back((value >> bit & 1) != 0);
    });
    bits.resize((bits.size() + 15) / 16 * 16);
    EXPECT_EQ(word("03", 0x1104), bits.size() / 16);
    for (std::size_t at = 0; at < bits.size(); at += 16) {
      std::size_t expected = 0;
      for (std::size_t bit = 0; bit < 16; ++bit) expected |= std::size_t{bits[at + bit] ? 1U : 0U} << bit;
      ASSERT_EQ(word("04", at / 16), expected);
      const std::size_t bit = at + random_.below(16);
      ASSERT_EQ(rack_->ask(formatted("02 {:04X} 0001", bit)), bits[bit] ? "02 01 01" : "02 01 00");
    }
    EXPECT_EQ(rack_->ask(formatted("04 {:04X} 0001", bits.size() / 16)), "84 02");
  }

  void check_outputs() {
    std::vector<bool> bits;
    for (std::size_t at = 0, words = word("03", 0x1105); at < words; ++at) {
      const std::uint16_t value = low_word(random_.next());
      rack_->ask(formatted("06 {:04X} {:04X}", 0x0800 + at, value));
      for (int bit = 0; bit < 16; ++bit) bits.push_back((value >> bit & 1) != 0);
    }
    walk(rack::Direction::out, [&](const std::string& name, std::size_t first, std::size_t width) {
      std::int64_t expected = 0;
      for (std::size_t bit = 0; bit < width; ++bit) expected |= std::int64_t{bits.at(first + bit) ? 1 : 0} << bit;
      EXPECT_EQ(low_word(rack_->raw(name)), expected) << name;  // A bipolar output is signed.
    });
  }

 private:
  std::size_t word(std::string_view function, std::size_t address) {
    return big_endian16(bytes_of(rack_->ask(formatted("{} {:04X} 0001", function, address))), 2);
  }

  /// Also holds each slot's own address registers against the model.
  void walk(rack::Direction direction, const std::function<void(const std::string&, std::size_t, std::size_t)>& visit) {
    const bool in = direction == rack::Direction::in;
    std::size_t byte = 0;
    for (std::size_t slot = 0; slot < modules_.size(); ++slot) {
      const rack::ModuleSpec& module = *modules_[slot];
      const std::size_t base = 0x2000 + 0x20 * slot;
      if (module.bytes_of(direction) == 0) continue;
      EXPECT_EQ(word("03", base + (in ? 2 : 4)), (in ? 0 : 0x0800) + byte / 2);
      EXPECT_EQ(word("03", base + (in ? 3 : 5)), byte % 2 * 8);
      EXPECT_EQ(word("03", base + (in ? 6 : 7)), (in ? 0 : 0x1000) + 8 * byte);
      std::size_t bit = 8 * byte;
      for (std::size_t channel = 0; channel < module.channels_of(direction).size(); ++channel) {
        const std::size_t width = module.channels_of(direction)[channel].bits();
        visit(formatted("slot{}.{}{}", slot + 1, in ? "in" : "out", channel), bit, width);
        bit += width;
      }
      byte += module.bytes_of(direction);
    }
  }

  Random random_;
  std::vector<rack::ModulePtr> modules_;
  std::optional<TestRack> rack_;
};

}  // namespace

TEST(Packing, HoldsOnRandomRacks) {
  for (std::uint64_t seed = 0; seed < 40; ++seed) {
    SCOPED_TRACE(seed);
    PackedRack rack(seed);
    rack.check_inputs();
    rack.check_outputs();
  }
}

TEST(Packing, SpareBitsAndThePadByteCanBeWrittenAndReadBack) {
  TestRack("GN-9289 GT-2744").expect(R"(
    06 0800 ABF0 -> 06 0800 ABF0
    03 0800 0001 -> 03 02 ABF0
    05 100F 0000 -> 05 100F 0000
    01 1000 0010 -> 01 02 F0 2B
    05 1010 FF00 -> 85 02)");
}

TEST(Catalogue, FollowsTheNamingRulesOfTheSeries) {
  const std::map<char, std::size_t> channels{{'1', 1}, {'2', 2}, {'4', 4}, {'8', 8}, {'F', 16}, {'A', 32}};
  const auto modules = built_in_catalogue().modules();
  EXPECT_EQ(modules.size(), 219U);
  for (const rack::ModulePtr& module : modules) {
    EXPECT_EQ(formatted("{:04X}", module->id), module->model.substr(module->model.size() - 4));
    // Inputs and outputs count together on two, a meter's three phases as one, and the GT-5002 is the GT-5001's
    // variant.
    const bool counts_otherwise =
        std::ranges::count(std::array{0x1EBA, 0x1ECA, 0x3901, 0x3911, 0x5002}, module->id) > 0;
    EXPECT_TRUE(module->id >> 12 == 7 || counts_otherwise || module->channels == channels.at(module->model.back()))
        << module->model;
    EXPECT_EQ(module->evidence == rack::ModuleEvidence::inferred, !module->inferred.empty()) << module->model;
  }
}

}  // namespace crevisim::test
