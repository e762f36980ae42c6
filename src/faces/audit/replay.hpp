#pragma once

#include "faces/audit/twin.hpp"
#include "wire/capture/conversations.hpp"

/// Holds a simulated rack against a recording of a real one.
namespace crevisim::audit {

/// Which server in a capture is the rack.
struct DeviceChoice {
  IpAddress address;
  std::optional<std::uint16_t> port;
  std::optional<std::uint8_t> unit;
};

/// "ADDRESS[:PORT][/UNIT]". Throws Error.
DeviceChoice parse_device_choice(std::string_view text);
/// Drops all else. Throws an Error that lists what is there if nothing is left.
void keep_only(const DeviceChoice& choice, std::vector<capture::Conversation>& conversations);
/// The unit ids that were asked, as "units 1, 2, 5"; empty if there is only one.
std::string several_units_in(const capture::Conversation& conversation);

/// Throws an Error if the conversation has no replies, or shows a device of another make.
void check_comparable(const capture::Conversation& conversation, const profile::Catalogue& catalogue,
                      const adapter::Firmware& expected);
/// The rack that a conversation shows or that its capture names. Throws an Error if there is none.
std::string rack_file_of(const capture::Conversation& conversation, const profile::Catalogue& catalogue);
/// Whether anything in it says that the device is a Crevis adapter.
bool shows_identity(const capture::Conversation& conversation);

/// Puts the recorded requests to the twin, at their recorded times.
void replay(const capture::Conversation& conversation, Twin& twin);

}  // namespace crevisim::audit
