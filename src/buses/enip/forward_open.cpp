#include "buses/enip/forward_open.hpp"

#include "base/core/error.hpp"

namespace crevisim::enip {
namespace {

using Way = ForwardOpen::Way;

constexpr std::uint8_t key_segment = 0x34;
constexpr std::uint8_t inhibit_time_segment = 0x43;
constexpr std::uint8_t data_segment = 0x80;

struct Objection {
  Words status;
  std::string why;
};
using Verdict = std::optional<Objection>;

template <class... Args>
Objection object(std::uint16_t status, fmt::format_string<Args...> why, Args&&... args) {
  return {{status}, formatted(why, std::forward<Args>(args)...)};
}

void take_way(Cursor& in, bool large, Way& way) {
  way.interval = std::chrono::microseconds(in.u32());
  const std::uint32_t parameters = large ? in.u32() : in.u16();
  way.size = parameters & (large ? 0xFFFF : 0x01FF);
  way.type = static_cast<Way::Type>(parameters >> (large ? 29 : 13) & 3);
}

bool starts_with(const Cursor& path, std::uint8_t segment) { return !path.ended() && path.rest()[0] == segment; }

/// A zero field matches anything.
Verdict check_key(Cursor& path, const station::Nameplate& own) {
  path.expect(std::to_array<std::uint8_t>({key_segment, 4}));
  const auto differs = [](unsigned asked, unsigned ours) { return asked != 0 && asked != ours; };
  const auto [vendor, type, product] = std::array{path.u16(), path.u16(), path.u16()};
  const auto [major, minor] = std::array{path.u8(), path.u8()};
  if (!path.ok()) return object(0x0315, "the electronic key is malformed");
  if (differs(vendor, own.vendor) || differs(product, own.product))
    return object(0x0114, "the key asks for vendor {} and product 0x{:04X}, not {} and 0x{:04X}", vendor, product,
                  own.vendor, own.product);
  if (differs(type, own.device_type))
    return object(0x0115, "the key asks for device type {}, not {}", type, own.device_type);
  const bool compatible = (major & 0x80) != 0;
  if ((major & 0x7F) != 0 &&
      ((major & 0x7F) != own.major || (compatible ? minor > own.minor : differs(minor, own.minor))))
    return object(0x0116, "the key asks for revision {}.{}, not {}.{}", major & 0x7F, minor, own.major, own.minor);
  return std::nullopt;
}

/// A smaller connection carries the start of the image.
Verdict check_size(std::uint16_t status, std::string_view way, std::size_t asked, std::size_t data,
                   std::size_t header) {
  if (asked < header || asked > data + header) {
    return Objection{{status, low_word(data + header)},
                     formatted("the {} size is {}, but the rack has {} bytes, and {} of header make {}", way, asked,
                               data, header, data + header)};
  }
  if (asked > largest_io_size) return object(0x0109, "{} bytes do not fit one Ethernet frame", asked);
  return std::nullopt;
}

Verdict check_io(Cursor& path, const station::Station& station, ForwardOpen& open) {
  const auto class_id = take_segment(path, Segment::class_id);
  Words instances;
  while (const auto next = take_segment(
             path, starts_with(path, 0x24) || starts_with(path, 0x25) ? Segment::instance : Segment::point))
    instances.push_back(*next);
  std::size_t configuration = 0;
  if (starts_with(path, data_segment)) configuration = path.take(2 * std::size_t{high_byte(path.u16())}).size();
  if (!path.ok() || !path.ended() || class_id != static_cast<int>(Class::assembly) || instances.size() < 2 ||
      instances.size() > 3)
    return object(0x0315, "the path is not: class 4, a configuration instance, the outputs, the inputs");
  if (configuration != 0) return Objection{{0x0126, 0}, "the adapter takes no configuration data"};

  const std::uint16_t consumed = instances[instances.size() - 2];
  if (consumed != output_assembly && consumed != input_only_heartbeat && consumed != listen_only_heartbeat)
    return object(0x012A, "the outputs are instance {}, not {}", output_assembly, consumed);
  if (instances.back() != input_assembly)
    return object(0x012B, "the inputs are instance {}, not {}", input_assembly, instances.back());
  open.role = consumed == input_only_heartbeat ? Role::input_only : Role::listen_only;
  if (consumed == output_assembly) open.role = Role::owner;

  const std::size_t sent = open.to_target.size;
  constexpr std::size_t header = io_header_size(rack::Direction::out);
  if (open.role == Role::owner) {
    if (auto wrong = check_size(0x0127, "O->T", sent, station.image(rack::Direction::out).size(), header)) return wrong;
  } else if (sent != 0 && sent != header) {
    if (auto wrong = check_size(0x0127, "O->T", sent, 0, sequence_count_size)) return wrong;
  }
  return check_size(0x0128, "T->O", open.to_originator.size, station.image(rack::Direction::in).size(),
                    sequence_count_size);
}

Verdict check_messaging(Cursor& path, const ForwardOpen& open) {
  const auto class_id = take_segment(path, Segment::class_id);
  if (class_id != static_cast<int>(Class::message_router) || take_segment(path, Segment::instance) != 1 ||
      !path.ended())
    return object(0x0315, "a class 3 connection goes to class 2, instance 1");
  if (open.to_originator.type != Way::Type::point_to_point) return object(0x0124, "class 3 is point-to-point");
  constexpr std::size_t shortest_reply = sequence_count_size + 4;
  if (open.to_originator.size < shortest_reply)
    return object(0x0109, "the T->O size is {}, but the shortest reply has {} bytes", open.to_originator.size,
                  shortest_reply);
  return std::nullopt;
}

Verdict check(std::uint8_t transport, Cursor path, const station::Station& station, ForwardOpen& open) {
  const bool io = (transport & 0x7F) == 0x01;
  if (!io && (transport & 0x8F) != 0x83)
    return object(0x0103, "transport 0x{:02X} is neither cyclic class 1 (0x01) nor class 3 (0xA3)", transport);
  if (open.to_target.type != Way::Type::point_to_point) return object(0x0123, "O->T must be point-to-point");
  if (open.to_originator.type == Way::Type::null || open.to_originator.type == Way::Type::reserved)
    return object(0x0124, "T->O must be point-to-point or multicast");
  for (const Way& way : {open.to_target, open.to_originator}) {
    if (way.interval < shortest_interval || (io && way.interval > longest_io_interval))
      return object(0x0111, "the packet interval is {}, but must be 1 ms to 10 s", crevisim::to_string(way.interval));
  }
  if (starts_with(path, key_segment)) {
    if (auto wrong = check_key(path, station.nameplate())) return wrong;
  }
  if (starts_with(path, inhibit_time_segment)) path.take(2);
  return io ? check_io(path, station, open) : check_messaging(path, open);
}

}  // namespace

std::optional<std::string> too_large_for_a_connection(const station::Station& station) {
  std::vector<std::string> excesses;
  for (const rack::Direction direction : {rack::Direction::in, rack::Direction::out}) {
    const std::size_t size = station.image(direction).size();
    const std::size_t most = most_connected_bytes(station, direction);
    if (most < size)
      excesses.push_back(
          formatted("{} of its {} {} bytes", most, size, direction == rack::Direction::in ? "input" : "output"));
  }
  if (excesses.empty()) return std::nullopt;
  return formatted(
      "the rack is too large for any EtherNet/IP connection, which can carry only the first {}; spread its modules "
      "over two racks",
      listed(excesses, "and"));
}

Reply connection_failure(const Triad& triad, Words words, std::string why) {
  Writer data;
  triad.put(data);
  return {Status::connection_failure, std::move(why), data.zeros(2).done(), std::move(words)};
}

std::variant<ForwardOpen, Reply> check_forward_open(const Request& request, const station::Station& station) {
  const bool large = request.service == Service::large_forward_open;
  Cursor in(request.data);
  ForwardOpen open;
  in.take(2 + 4);  // The originator's patience, and an id that is the target's to pick
  open.to_originator.id = in.u32();
  open.triad = Triad::take(in);
  const std::uint8_t multiplier = in.u8();
  in.take(3);
  take_way(in, large, open.to_target);
  take_way(in, large, open.to_originator);
  const std::uint8_t transport = in.u8();
  const Cursor path(in.take(2 * std::size_t{in.u8()}));
  if (!in.ok()) return Reply{Status::too_little_data, "the request ends before its path does"};
  if (multiplier > 7) return connection_failure(open.triad, {0x0108}, "the timeout multiplier is above 7");
  open.timeout = open.to_target.interval * (4 << multiplier);
  if (Verdict wrong = check(transport, path, station, open))
    return connection_failure(open.triad, std::move(wrong->status), std::move(wrong->why));
  return open;
}

}  // namespace crevisim::enip
