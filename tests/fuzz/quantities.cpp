// Text that users type: quantities, durations, numbers, addresses and URLs.
#include <cmath>

#include "base/core/level.hpp"
#include "base/core/text.hpp"
#include "files/plant/listen.hpp"
#include "fuzz/targets.hpp"
#include "host/bridge/target.hpp"
#include "host/http/url.hpp"
#include "host/wiring/shard.hpp"

namespace crevisim::fuzz {

void quantities(ByteView input) {
  const std::string_view text = as_text(input);
  may_refuse([&] {
    const Level level = parse_level(text);
    require(std::isfinite(level.value), "a level is finite");
    require(!to_string(level).empty(), "a level can be shown");
  });
  may_refuse([&] {
    const LevelRange range = parse_level_range(text);
    require(range.low < range.high && std::isfinite(range.high - range.low), "a range has a width");
  });
  may_refuse([&] { require(parse_duration(text) >= 0s, "no duration is negative"); });
  may_refuse([&] { plant::parse_port(text); });
  may_refuse([&] { plant::parse_serial_target(text); });
  may_refuse([&] { wiring::parse_shard(text); });
  may_refuse([&] { require(!bridge::parse_target(text).place.empty(), "a bridge leads somewhere"); });
  may_refuse([&] { http::parse_target(text); });
  may_refuse([&] {
    const http::Query query = http::parse_target("/?key=" + http::percent_encoded(text)).query;
    require(query.at("key") == text, "percent encoding loses nothing");
  });
  if (const auto number = parse_integer(text))
    require(parse_integer(std::to_string(*number)) == number, "a number reads back");
  if (const auto address = parse_ip_address(text))
    require(parse_ip_address(to_string(*address)) == address, "an address reads back");
  const std::string shown = printable(text);
  require(std::ranges::none_of(shown, [](unsigned char letter) { return letter < ' '; }), "a log line is one line");
  require(printable(shown) == shown, "what is printable stays as it is");
}

}  // namespace crevisim::fuzz
