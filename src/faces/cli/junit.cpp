#include "faces/cli/junit.hpp"

#include <algorithm>
#include <pugixml.hpp>
#include <sstream>

#include "base/core/format.hpp"
#include "base/core/text.hpp"

namespace crevisim::cli {
namespace {

/// XML 1.0 has no way at all to write most control characters.
std::string fit_for_xml(std::string_view text) {
  std::vector<std::string> lines;
  for (const std::string_view line : split(text, '\n')) lines.push_back(printable(line));
  return joined(lines, "\n");
}

void add_totals(pugi::xml_node node, std::span<const Result> results) {
  const auto count = [&](Result::Status status) { return std::ranges::count(results, status, &Result::status); };
  Duration took{};
  for (const Result& result : results) took += result.took;
  node.append_attribute("name") = "crevisim";
  node.append_attribute("tests") = results.size();
  node.append_attribute("failures") = count(Result::Status::failed);
  node.append_attribute("errors") = count(Result::Status::unusable) + count(Result::Status::unfinished);
  node.append_attribute("time") = formatted("{:.3f}", to_seconds(took)).c_str();
}

bool is_own_report(std::string_view head) {
  return head.starts_with("<?xml") &&
         head.substr(0, 100).find(R"(<testsuites name="crevisim")") != std::string_view::npos;
}

constexpr os::OutputKind junit_kind{"JUnit report", is_own_report};

}  // namespace

os::OutputFile junit_file(os::Path path) { return {std::move(path), junit_kind}; }

std::string junit_report(std::span<const Result> results) {
  constexpr auto elements = std::to_array<const char*>({"", "failure", "error", "error", "skipped"});
  pugi::xml_document document;
  pugi::xml_node suites = document.append_child("testsuites");
  pugi::xml_node suite = suites.append_child("testsuite");
  add_totals(suites, results);
  add_totals(suite, results);
  suite.append_attribute("skipped") = std::ranges::count(results, Result::Status::skipped, &Result::status);
  for (const Result& result : results) {
    pugi::xml_node test = suite.append_child("testcase");
    test.append_attribute("name") = fit_for_xml(result.name).c_str();
    test.append_attribute("classname") = "crevisim";
    test.append_attribute("group") = fit_for_xml(result.file).c_str();
    test.append_attribute("time") = formatted("{:.3f}", to_seconds(result.took)).c_str();
    if (result.status == Result::Status::passed) continue;
    pugi::xml_node problem = test.append_child(elements[static_cast<int>(result.status)]);
    problem.append_attribute("message") = fit_for_xml(result.summary).c_str();
    problem.text() = fit_for_xml(result.details).c_str();
  }
  std::ostringstream text;
  document.save(text, "  ");
  return text.str();
}

}  // namespace crevisim::cli
