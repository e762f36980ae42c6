// A pcap or pcapng file, taken as far as `crevisim replay` takes it.
#include "faces/audit/replay.hpp"
#include "fuzz/targets.hpp"
#include "support/test_rack.hpp"

namespace crevisim::fuzz {

void captures(ByteView input) {
  const profile::Catalogue& catalogue = test::built_in_catalogue();
  may_refuse([&] {
    const capture::Recording recording = capture::read_recording(input, Words{502, 1502});
    for (const capture::Conversation& conversation : recording.conversations) {
      std::string rack = R"({"adapter": "GN-9289", "modules": ["GT-12DF", "GT-226F"]})";
      may_refuse([&] { rack = audit::rack_file_of(conversation, catalogue); });
      audit::Twin twin({json::Document("", rack).root(), catalogue});
      audit::replay(conversation, twin);
      require(twin.requests() <= conversation.exchanges.size(), "no request is made up");
    }
  });
}

}  // namespace crevisim::fuzz
