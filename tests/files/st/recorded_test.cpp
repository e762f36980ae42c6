// recorded/ holds programs of our own, and what their variables were when matiec had compiled them.
#include <map>

#include "base/os/files.hpp"
#include "support/programs.hpp"

namespace crevisim::test {
namespace {

using Values = std::map<std::string, std::string>;

/// NAME=VALUE between tabs.
void take_values(std::string_view text, Values& values) {
  for (const std::string_view each : split(text, '\t')) {
    if (const std::size_t sign = each.find('='); sign != std::string_view::npos)
      values["plc." + std::string(each.substr(0, sign))] = each.substr(sign + 1);
  }
}

testing::AssertionResult reads(TestRack& rack, const std::string& name, const std::string& wanted) {
  const Reading reading = rack.harness().read(signal_named(rack.harness().signals(), name));
  const double number = reading.quantity ? reading.quantity->value : static_cast<double>(reading.raw);
  // Only a REAL is recorded with an exponent. C works some of them out as doubles.
  const bool same = wanted.starts_with('\'') ? wanted == formatted("'{}'", reading.text)
                    : wanted.find('e') == std::string::npos
                        ? wanted == std::to_string(reading.raw)
                        : std::abs(number - std::stod(wanted)) <= 1e-5 * (1 + std::abs(number));
  return same ? testing::AssertionSuccess()
              : testing::AssertionFailure() << name << " is " << to_string(reading) << ", not " << wanted;
}

std::string recorded_file(std::string_view name, std::string_view ending) {
  return os::read_file(formatted("{}/../../files/st/recorded/{}.{}", CREVISIM_CORPUS, name, ending), 1 << 20);
}

// A line is a scan: what is set before it, a bar, and what has changed after it.
void expect_trace(std::string_view source, const std::string& trace) {
  TestRack rack(formatted(R"(GN-9482 {{"program": {}}})", SourceFile(source).json()));
  Values wanted;
  std::size_t scan = 0;
  for (const std::string_view line : split(trim(trace), '\n')) {
    Values inputs;
    take_values(line.substr(0, line.find('|')), inputs);
    take_values(line.substr(line.find('|') + 1), wanted);
    for (const auto& [name, value] : inputs) rack.set(name, value);
    if (scan++ > 0) rack.advance(10ms);
    for (const auto& [name, value] : wanted) ASSERT_TRUE(reads(rack, name, value)) << "in line " << scan;
  }
  EXPECT_GE(scan, 40);
  EXPECT_GE(wanted.size(), 30);
}

class Recorded : public testing::TestWithParam<const char*> {};

TEST_P(Recorded, EveryVariableAgreesInEveryScan) {
  expect_trace(recorded_file(GetParam(), "st"), recorded_file(GetParam(), "trace"));
}

// A program with one instance is compiled for that instance's addresses, and any other for all instances.
TEST(Instances, OfOneProgramKeepTheirOwnVariables) {
  for (const std::string_view name : {"random-1", "random-2", "random-3"}) {
    std::string source = recorded_file(name, "st");
    source.insert(source.rfind("PROGRAM p WITH"), "PROGRAM twin WITH task0 : main; ");
    expect_trace(source, recorded_file(name, "trace"));
  }
}

INSTANTIATE_TEST_SUITE_P(Matiec, Recorded,
                         testing::Values("ladder", "packing-line", "random-1", "random-2", "random-3"));

}  // namespace
}  // namespace crevisim::test
