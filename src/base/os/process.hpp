#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace crevisim::os {

/// The first thing that main() does. Returns the arguments after the program's name, as UTF-8.
std::vector<std::string> start_process(int argc, char** argv);
std::uint32_t process_id();

/// Never blocks for longer than `patience_ms`. Returns how many bytes are done with, and nothing if there is no room.
/// The next call must go on with the bytes that are not.
std::optional<std::size_t> write_to_standard_error(std::string_view bytes, int patience_ms);

}  // namespace crevisim::os
