#include "faces/audit/replay.hpp"

#include <fmt/ranges.h>

#include "host/bridge/survey.hpp"
#include "host/http/url.hpp"
#include "wire/modbus/client.hpp"
#include "wire/modbus/request.hpp"

namespace crevisim::audit {
namespace {

using capture::Conversation;
using capture::RecordedExchange;

std::string units_in(const Conversation& conversation) {
  std::set<unsigned> units;
  for (const RecordedExchange& each : conversation.exchanges) units.insert(each.unit);
  return formatted("{} {}", units.size() == 1 ? "unit" : "units", fmt::join(units, ", "));
}

/// The rack that crevisim names in its own captures.
std::optional<Description> named_rack(const Conversation& conversation, const profile::Catalogue& catalogue) {
  if (conversation.rack.empty()) return std::nullopt;
  const json::Document document("", conversation.rack);
  return plant::Plant(document.root(), catalogue).devices().front().device->describe({});
}

std::string lack_of_replies(const Conversation& conversation) {
  return formatted("no packet from {} is in the capture, which must have both directions",
                   to_string(conversation.server));
}

void check_make(const Conversation& conversation, const profile::Catalogue& catalogue,
                const adapter::Firmware* expected) {
  const std::string server = to_string(conversation.server);
  for (const RecordedExchange& each : conversation.exchanges) {
    const auto sign = sign_of_another_make(each.request, each.reply, catalogue, expected);
    if (!sign || !each.flaw.empty()) continue;
    const std::string units = several_units_in(conversation);
    if (units.empty()) fail("{} is no Crevis adapter: {}", server, *sign);
    fail("unit {} at {} is no Crevis adapter: {}; choose among its {} with --device {}/UNIT", each.unit, server, *sign,
         units, to_string(conversation.server.address));
  }
}

}  // namespace

DeviceChoice parse_device_choice(std::string_view text) {
  const std::size_t slash = std::min(text.find('/'), text.size());
  DeviceChoice choice;
  auto address = parse_ip_address(text.substr(0, slash));
  if (const auto authority = http::parse_authority(text.substr(0, slash)); authority && !address) {
    address = parse_ip_address(authority->host);
    choice.port = authority->port;
  }
  const auto unit = slash < text.size() ? parse_integer(text.substr(slash + 1)).value_or(-1) : 0;
  if (!address || unit < 0 || unit > UINT8_MAX) {
    fail("--device takes an IP address, perhaps with a port and a unit id of 0 to 255, as in 192.168.100.100/1; not {}",
         quote(text));
  }
  choice.address = *address;
  if (slash < text.size()) choice.unit = static_cast<std::uint8_t>(unit);
  return choice;
}

void keep_only(const DeviceChoice& choice, std::vector<Conversation>& conversations) {
  constexpr std::size_t most_listed = 20;
  std::vector<std::string> servers;
  for (Conversation& each : conversations) {
    if (servers.size() < most_listed) servers.push_back(formatted("{} ({})", to_string(each.server), units_in(each)));
    std::erase_if(each.exchanges, [&](const RecordedExchange& exchange) {
      return each.server.address != choice.address || exchange.unit != choice.unit.value_or(exchange.unit);
    });
  }
  std::erase_if(conversations, [](const Conversation& each) { return each.exchanges.empty(); });
  if (conversations.empty() && !servers.empty())
    fail("it has no request for the device that --device names, only for {}", joined(servers, ", "));
}

std::string several_units_in(const Conversation& conversation) {
  const std::string units = units_in(conversation);
  return units.starts_with("units") ? units : "";
}

void check_comparable(const Conversation& conversation, const profile::Catalogue& catalogue,
                      const adapter::Firmware& expected) {
  if (!conversation.heard_server) fail("{}", lack_of_replies(conversation));
  check_make(conversation, catalogue, &expected);
}

std::string rack_file_of(const Conversation& conversation, const profile::Catalogue& catalogue) {
  bridge::Notebook notebook(false);
  for (const RecordedExchange& each : conversation.exchanges) {
    if (each.flaw.empty()) notebook.note(each.request, each.reply);
  }
  const std::optional<Description> named = named_rack(conversation, catalogue);
  if (named && std::ranges::count(catalogue.adapters(), named->model, &adapter::AdapterSpec::model) == 0)
    fail("{} is no Crevis adapter: it is a {}", to_string(conversation.server), named->model);
  const bridge::Survey found = survey(notebook, catalogue, true, named ? &*named : nullptr);
  if (found.slots) return bridge::rack_file_of(found);
  check_make(conversation, catalogue, nullptr);
  fail(
      "the capture does not show that {} is a Crevis adapter, or which modules it has; give its rack file with --rack, "
      "as `crevisim scan` prints it{}",
      to_string(conversation.server), conversation.heard_server ? "" : "; and " + lack_of_replies(conversation));
}

bool shows_identity(const Conversation& conversation) {
  return !conversation.rack.empty() || std::ranges::any_of(conversation.exchanges, [](const RecordedExchange& each) {
    modbus::Request asked;
    return !parse_request(each.request, asked) && asked.function > modbus::Function::read_discrete_inputs &&
           is_special_register(asked.read.first) && modbus::values_in(each.request, each.reply);
  });
}

void replay(const Conversation& conversation, Twin& twin) {
  const Duration head_start = twin.firmware().spec().quirks.boot_time;
  for (const RecordedExchange& each : conversation.exchanges) {
    const auto since_first = each.time - conversation.exchanges.front().time;
    twin.advance_to(
        Time(head_start + std::clamp<std::chrono::microseconds>(
                              since_first, 0s, std::chrono::floor<std::chrono::seconds>(longest_duration))));
    if (each.follows_gap) twin.doubt_all_writes();
    if (each.reply_unknown) {
      twin.doubt(each.transport, each.request);
    } else {
      twin.compare(each.transport, each.request, each.reply, formatted(" (packet {})", each.packet), each.flaw);
    }
  }
}

}  // namespace crevisim::audit
