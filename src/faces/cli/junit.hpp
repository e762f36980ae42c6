#pragma once

#include <span>
#include <string>

#include "base/core/time.hpp"
#include "base/os/output_file.hpp"

namespace crevisim::cli {

struct Result {
  enum class Status : std::uint8_t { passed, failed, unusable, unfinished, skipped };

  std::string name;
  std::string file;
  Status status = Status::passed;
  std::string summary;  ///< One line.
  std::string details;
  Duration took{};  ///< In real time.
};

/// Throws an Error if another kind of file is there.
os::OutputFile junit_file(os::Path path);
/// It keeps to junit-10.xsd, the schema of Jenkins's xUnit plugin.
std::string junit_report(std::span<const Result> results);

}  // namespace crevisim::cli
