#include "files/plant/fault_reader.hpp"

#include "files/plant/field_fault_reader.hpp"
#include "files/plant/match_reader.hpp"
#include "files/profile/common.hpp"
#include "rig/fault/doubt.hpp"

namespace crevisim::plant {
namespace {

using fault::Kind;

constexpr std::size_t most_fault_bytes = 1024;
constexpr std::size_t most_merged_replies = 64;
constexpr Duration usual_split_gap = 10ms;

/// What people call a fault that has another name here, or is none. The words are written without _ and -.
constexpr auto words_for_faults = std::to_array<std::pair<std::string_view, std::string_view>>({
    {"timeout noreply noresponse silence silent hang blackhole",
     R"(a client times out on "drop" (the request is lost), "drop_reply" (it is carried out) or a long "delay")"},
    {"cablepull pullcable cablecut cable unplug unplugged link linkdown linkloss offline",
     R"(a pulled cable is the switch "link": set it to 0, as in {"set": {"link": 0}})"},
    {"disconnect disconnected hangup dropconnection connectionloss connectionlost",
     R"(a connection ends with "close" (FIN) or "reset" (RST), and a pulled cable is {"set": {"link": 0}})"},
    {"power powercut powerloss poweroff powerfail powerfailure powercycle reboot restart",
     R"(a power cut is {"set": {"power": 0}}, and a restart is {"action": "power_cycle"})"},
    {"fieldpower fieldpowerloss", R"(a lost field supply is {"set": {"field_power": 0}})"},
    {"crc crcerror badcrc checksum", R"(a wrong checksum is "corrupt" with "field": "checksum")"},
    {"busy error", R"(that is "exception" with a "code"; 6 means busy)"},
    {"watchdog watchdogtrip", R"(the watchdog trips when no request arrives, as under "drop")"},
});

Kind read_kind(const json::Field& field) {
  std::string typed = lower(field.text());
  std::erase_if(typed, [](char letter) { return letter == '_' || letter == '-' || letter == ' '; });
  for (const auto& [words, advice] : words_for_faults) {
    if (find_name(typed, split(words, ' ')))
      field.reject("unknown kind of fault {}; {}. The kinds are {}", quote(field.text()), advice,
                   listed(fault::kind_names, "and"));
  }
  return field.choice<Kind>(fault::kind_names, "kind of fault");
}

std::vector<std::string_view> own_keys(Kind kind) {
  switch (kind) {
    case Kind::delay: return {"ms", "jitter_ms"};
    case Kind::exception: return {"code"};
    case Kind::corrupt: return {"field"};
    case Kind::truncate:
    case Kind::pad: return {"bytes"};
    case Kind::split: return {"bytes", "ms"};
    case Kind::merge: return {"replies"};
    case Kind::module_removed: return {"slot"};
    case Kind::module_swapped: return {"slot", "model"};
    case Kind::bus_error: return {"status"};
    case Kind::device_unplugged:
    case Kind::isdu_timeout:
    case Kind::overcurrent: return {"port"};
    case Kind::device_swapped: return {"port", "model", "serial_number"};
    case Kind::device_event: return {"port", "code", "type"};
    case Kind::master_error: return {"port", "code"};
    case Kind::stuck: return {"signal", "value"};
    case Kind::wire_break: return {"signal"};
    case Kind::bounce: return {"signal", "ms", "bounces"};
    case Kind::noise: return {"signal", "amplitude", "period_ms"};
    case Kind::drift: return {"signal", "per_s", "period_ms"};
    case Kind::jam: return {"part"};
    case Kind::leak: return {"part", "per_s"};
    default: return {};
  }
}

void check_fault_keys(const json::Field& field, Kind kind) {
  std::vector<std::string_view> keys = own_keys(kind);
  keys.insert(keys.end(), {"kind", "name", "duration_ms", "optional"});
  for (const std::string_view key : {"match", "skip", "count", "probability"}) {
    if (is_rack_level(kind) && field.has(key)) {
      field[key].reject("{} is a state of the rack and no matter of requests; limit it with duration_ms",
                        name_of(kind, fault::kind_names));
    }
    keys.push_back(key);
  }
  for (const std::string_view key : match_keys) {
    if (!is_rack_level(kind) && field.has(key))
      field[key].reject(R"(this belongs inside "match", as in "match": {{"{}": {}}})", key, field[key].dump());
  }
  field.allow(keys);
}

void read_limits(const json::Field& field, const SignalBank& device, fault::Spec& spec) {
  const auto find = [&](std::string_view name) {
    const SignalId signal = signal_named(device, name);
    return FoundSignal{{.signal = signal}, device.signal_info(signal)};
  };
  if (const auto match = field.find("match")) spec.match = read_match(*match, find);
  if (const auto optional = field.find("optional")) spec.optional = optional->boolean();
  if (const auto skip = field.find("skip")) spec.skip = skip->integer<std::uint32_t>();
  if (const auto count = field.find("count")) spec.count = count->integer<std::uint32_t>(1);
  if (const auto probability = field.find("probability")) spec.probability = probability->number(0, 1);
  if (const auto duration = field.find("duration_ms")) spec.duration = duration->milliseconds(1us);
}

void narrow_transports(const json::Field& field, fault::Spec& spec) {
  const Transports meaningful = meaningful_transports(spec.kind, spec.field);
  const auto match = field.find("match");
  if (!match || !match->has("transport")) {
    spec.match.transports = meaningful;
  } else if (!meaningful.has_all(spec.match.transports)) {
    (*match)["transport"].reject("this fault has a meaning only on {}",
                                 listed(meaningful.names(transport_names), "and"));
  }
  if (spec.match.signal && !spec.match.transports.has_any(modbus_transports))
    field["match"].reject("a fault meets a native bus's message before that is read, so it cannot match a signal");
  if (spec.kind == Kind::refuse && spec.match.looks_inside()) {
    field["match"].reject("a connection is refused before any request, so only the transport can be matched");
  }
}

void read_effect(const json::Field& field, fault::Spec& spec) {
  const auto amount = [&](std::string_view key, std::size_t least, std::size_t most) {
    return field.has(key) ? field[key].integer<std::size_t>(least, most) : least;
  };
  switch (spec.kind) {
    case Kind::delay:
      if (const auto jitter = field.find("jitter_ms")) spec.jitter = jitter->milliseconds();
      if (field.has("ms") || spec.jitter == 0s) spec.time = field["ms"].milliseconds();
      break;
    case Kind::exception: spec.code = static_cast<modbus::Exception>(field["code"].integer<std::uint8_t>(1)); break;
    case Kind::corrupt:
      if (const auto part = field.find("field")) spec.field = part->choice<fault::Field>(fault::field_names, "field");
      break;
    case Kind::split: spec.time = field.has("ms") ? field["ms"].milliseconds() : usual_split_gap; [[fallthrough]];
    case Kind::truncate:
    case Kind::pad: spec.amount = amount("bytes", 1, most_fault_bytes); break;
    case Kind::merge: spec.amount = amount("replies", 2, most_merged_replies); break;
    default: break;
  }
}

void read_port_fault(const json::Field& field, Kind kind, const profile::Catalogue& catalogue, HardwareFault& fault) {
  if (kind == Kind::master_error || kind == Kind::device_event) fault.code = field["code"].integer<std::uint16_t>();
  const auto error = static_cast<iolink::ErrorCode>(fault.code);
  if (kind == Kind::master_error) field["code"].blame([&] { check_injectable(error); });
  const bool needs_port = kind != Kind::master_error || ends_an_access(error);
  fault.port = needs_port || field.has("port") ? field["port"].integer<std::size_t>(0, iolink::port_count - 1) : 0;
  if (kind == Kind::device_swapped) {
    const std::string model = field["model"].text();
    fault.replacement = field["model"].blame([&] { return catalogue.iolink_device(model); });
    fault.serial_number = field.has("serial_number")
                              ? profile::read_line(field["serial_number"], iolink::longest_serial_number)
                              : "SPARE";
  }
  if (const auto type = field.find("type"))
    fault.event_type = type->choice<HardwareFault::EventType>(
        std::to_array<std::string_view>({"notification", "warning", "error"}), "type of event");
}

HardwareFault read_hardware_fault(const json::Field& field, Kind kind, const profile::Catalogue& catalogue) {
  HardwareFault fault{.kind = kind};
  if (kind == Kind::module_removed || kind == Kind::module_swapped)
    fault.slot = field["slot"].integer<std::size_t>(1, adapter::most_slots);
  if (kind >= Kind::device_unplugged) read_port_fault(field, kind, catalogue, fault);
  if (kind == Kind::bus_error) fault.status = field["status"].integer<std::uint8_t>();
  if (kind == Kind::module_swapped) {
    const std::string model = field["model"].text();
    fault.replacement = field["model"].blame([&] { return catalogue.module(model); });
  }
  return fault;
}

}  // namespace

fault::Spec read_fault(const json::Field& field, const FaultSite& site, const profile::Catalogue& catalogue) {
  fault::Spec spec{.kind = read_kind(field["kind"]), .json = field.dump()};
  check_fault_keys(field, spec.kind);
  if (const auto name = field.find("name")) spec.name = profile::read_line(*name, 100);
  read_limits(field, *site.signals, spec);
  if (is_of_a_signal(spec.kind) || is_of_a_part(spec.kind)) {
    read_field_fault(field, site, spec);
  } else if (is_hardware(spec.kind)) {
    spec.hardware = read_hardware_fault(field, spec.kind, catalogue);
    field.blame([&] { site.device->check_fault(spec.hardware); });
  } else {
    read_effect(field, spec);
    narrow_transports(field, spec);
  }
  return spec;
}

fault::Spec read_live_fault(const json::Field& field, const FaultSite& site, const profile::Catalogue& catalogue) {
  fault::Spec spec = read_fault(field, site, catalogue);
  const auto doubt = fault::doubt_about(spec.match, *site.device);
  if (doubt && doubt->certain) field["match"].reject("this fault would never fire: {}", doubt->why);
  if (doubt) spec.warning = "it can fire only on a request that the rack refuses: " + doubt->why;
  return spec;
}

}  // namespace crevisim::plant
