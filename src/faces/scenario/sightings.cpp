#include "faces/scenario/sightings.hpp"

#include <set>

#include "wire/modbus/request.hpp"

namespace crevisim::scenario {
namespace {

constexpr std::size_t most_shapes = 200;
constexpr std::size_t most_ranges_named = 6;

}  // namespace

void Sightings::note(const Shape& shape) {
  last_seen_[shape] = ++count_;
  if (last_seen_.size() <= most_shapes) return;
  const auto oldest = std::ranges::min_element(last_seen_, {}, &decltype(last_seen_)::value_type::second);
  forgotten_until_ = oldest->second;
  last_seen_.erase(oldest);
}

void Sightings::note(Transport transport, std::uint8_t unit, ByteView pdu) {
  modbus::Request request;
  if (parse_request(pdu, request)) request = {};
  if (request.read.count > 0) note({transport, unit, pdu[0], request.read.first, request.read.count});
  if (request.write.count > 0 || request.read.count == 0)
    note({transport, unit, pdu[0], request.write.first, request.write.count});
}

void Sightings::note(Transport bus) { note(Shape{bus}); }

// Each part of the match in turn narrows down what came, and the first that leaves nothing is the cause.
std::string Sightings::explain(const fault::Match& match, const Device& device, std::uint64_t since) const {
  Transports transports;
  std::vector<Shape> left;
  for (const auto& [shape, last] : last_seen_) {
    if (last <= since) continue;
    transports.add(shape.transport);
    if (match.transports.has(shape.transport) && (!match.looks_inside() || !is_native(shape.transport)))
      left.push_back(shape);
  }
  const std::string_view only = forgotten_until_ > since ? "lately" : "only";
  if (transports.empty()) return "no request came while it was in force";
  if (left.empty()) {
    const Transports wanted = match.looks_inside() ? match.transports.among(modbus_transports) : match.transports;
    return formatted("it acts on {}, and the client used {} {}", listed(wanted.names(transport_names)), only,
                     listed(transports.names(transport_names), "and"));
  }
  for (const auto& [noun, wanted, member] :
       {std::tuple("function", match.functions, &Shape::function), std::tuple("unit", match.units, &Shape::unit)}) {
    fault::Match::Codes sent;
    for (const Shape& shape : left) sent.set(shape.*member);
    std::erase_if(left,
                  [codes = wanted, part = member](const Shape& shape) { return codes && !codes->test(shape.*part); });
    if (left.empty()) {
      return formatted("it matches {0} {1}, and the client sent {2} {0} {3}", noun, fault::to_string(wanted.value()),
                       only, fault::to_string(sent, "and"));
    }
  }
  const auto is_matched = [&](const Shape& shape) {
    return !match.addresses || match.addresses->overlap(shape.first, shape.count);
  };
  if (!match.signal && std::ranges::any_of(left, is_matched)) return "another fault took each request that it matches";

  std::set<std::string> ranges;
  for (const Shape& shape : left) {
    const modbus::Addresses addresses{shape.first, low_word(shape.first + shape.count - 1U)};
    ranges.insert(
        formatted("function {}{}", shape.function, shape.count > 0 ? " at " + fault::to_string(addresses) : ""));
  }
  std::vector<std::string> named(ranges.begin(), ranges.end());
  named.resize(std::min(named.size(), most_ranges_named));
  if (named.size() < ranges.size()) named.emplace_back("more");
  std::string wanted =
      match.signal ? device.signal_info(*match.signal).label() : "address " + fault::to_string(match.addresses.value());
  if (match.value) wanted = formatted("a write of {} to {}", to_string(*match.value), wanted);
  return formatted("it matches {}, and the client sent {} {}", wanted, only, listed(named, "and"));
}

}  // namespace crevisim::scenario
