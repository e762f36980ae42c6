#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/core/pinned.hpp"

namespace crevisim::importer {

/// A zip archive in memory, which must outlive it. Whatever is wrong is thrown as an Error.
class Zip : Pinned {
 public:
  /// Of all that is read from one archive, whatever its directory claims.
  static constexpr std::size_t most_unpacked = std::size_t{256} << 20;

  explicit Zip(std::string_view bytes);
  ~Zip();

  [[nodiscard]] static bool is_archive(std::string_view bytes) { return bytes.starts_with("PK\x03\x04"); }
  /// Of its first `most` files.
  std::vector<std::string> names(std::size_t most);
  /// Nothing if there is no such file, in any letter case.
  std::optional<std::string> read(const std::string& name);

  /// For minizip, which reads through functions of ours.
  struct Source {
    std::string_view bytes;
    std::size_t at = 0;
  };

 private:
  Source source_;
  void* archive_ = nullptr;
  std::map<std::string, std::uint64_t> entries_;  ///< Their offsets in the directory, by names in lower case.
  std::size_t unpacked_ = 0;
};

}  // namespace crevisim::importer
