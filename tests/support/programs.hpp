#pragma once

#include <filesystem>
#include <fstream>

#include "base/core/format.hpp"
#include "base/json/document.hpp"
#include "base/os/process.hpp"
#include "support/test_rack.hpp"

namespace crevisim::test {

/// Structured Text in a file, for as long as this lives.
class SourceFile : Pinned {
 public:
  explicit SourceFile(std::string_view text) : path_(next_path()) { std::ofstream(path_, std::ios::binary) << text; }
  ~SourceFile() { std::filesystem::remove(path_); }

  /// As it stands in a rack file.
  [[nodiscard]] std::string json() const { return json::literal(path_.string()); }

 private:
  static std::filesystem::path next_path() {
    static int count = 0;
    return std::filesystem::temp_directory_path() / formatted("crevisim-{}-{}.st", os::process_id(), ++count);
  }

  std::filesystem::path path_;
};

/// A GN-9482 with the tags "start" (%IX0.0), "level" (%IW1, 0 to 20 mA) and "lamp" (%QX0.0), after its first scan.
class Plc : public TestRack {
 public:
  explicit Plc(std::string_view source, std::string_view more_keys = "")
      : TestRack(description(SourceFile(source), more_keys)) {}

  static std::string description(const SourceFile& file, std::string_view more_keys = "") {
    return formatted(R"(GN-9482 {{"program": {}, "modules": [{{"model": "GT-12DF", "tags": {{"in0": "start"}}}},
        {{"model": "GT-226F", "tags": {{"out0": "lamp"}}}}, {{"model": "GT-3114", "tags": {{"in0": "level"}}}}]{}{}}})",
                     file.json(), more_keys.empty() ? "" : ", ", more_keys);
  }
};

/// With `variables` between VAR and END_VAR.
inline std::string main_program(std::string_view variables, std::string_view body) {
  return formatted("PROGRAM main VAR {} END_VAR\n{}\nEND_PROGRAM\n", variables, body);
}

}  // namespace crevisim::test
