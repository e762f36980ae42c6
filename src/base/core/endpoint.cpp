#include "base/core/endpoint.hpp"

#include <charconv>
#include <tuple>

#include "base/core/format.hpp"
#include "base/core/text.hpp"

namespace crevisim {
namespace {

constexpr IpAddress loopback_v6{{0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1}, true};

std::optional<std::uint16_t> address_part(std::string_view digits, int base) {
  std::uint16_t number = 0;
  const char* const end = std::to_address(digits.end());
  const auto result = std::from_chars(std::to_address(digits.begin()), end, number, base);
  return result.ec == std::errc() && result.ptr == end && digits.size() <= 4 ? std::optional(number) : std::nullopt;
}

bool append_ipv4(std::string_view text, Bytes& bytes) {
  const std::vector<std::string_view> parts = split(text, '.');
  for (const std::string_view part : parts) {
    const auto number = address_part(part, 10);
    // Some programs read a leading zero as octal, so it has no one meaning.
    if (!number || *number > UINT8_MAX || (part.size() > 1 && part[0] == '0')) return false;
    bytes.push_back(low_byte(*number));
  }
  return parts.size() == 4;
}

/// What stands on one side of "::" (RFC 4291, 2.2).
bool append_groups(std::string_view text, bool ends_the_address, Bytes& bytes) {
  if (text.empty()) return true;
  const std::vector<std::string_view> groups = split(text, ':');
  for (const std::string_view& group : groups) {
    const auto number = address_part(group, 16);
    if (!number) return ends_the_address && &group == &groups.back() && append_ipv4(group, bytes);
    bytes.insert(bytes.end(), {high_byte(*number), low_byte(*number)});
  }
  return true;
}

std::string dotted(ByteView bytes) { return formatted("{}.{}.{}.{}", bytes[0], bytes[1], bytes[2], bytes[3]); }

}  // namespace

bool IpAddress::is_loopback() const { return v6 ? *this == loopback_v6 : octets[0] == 127; }

IpAddress IpAddress::after(std::size_t steps) const {
  IpAddress later = *this;
  add_big_endian(ByteSpan(later.octets).first(bytes().size()), steps);
  return later;
}

IpAddress IpAddress::reachable() const {
  if (!is_any()) return *this;
  return v6 ? loopback_v6 : loopback;
}

std::optional<IpAddress> parse_ip_address(std::string_view text) {
  text = trim(text);
  if (same_name(text, "localhost")) return loopback;
  if (text.starts_with('[') && text.ends_with(']')) text = text.substr(1, text.size() - 2);
  IpAddress address{.v6 = text.find(':') != std::string_view::npos};
  Bytes head;
  Bytes tail;
  if (const std::size_t gap = text.find("::"); gap != std::string_view::npos) {
    if (!append_groups(text.substr(0, gap), false, head) || !append_groups(text.substr(gap + 2), true, tail) ||
        head.size() + tail.size() >= address.octets.size())
      return std::nullopt;
  } else if (!(address.v6 ? append_groups(text, true, head) : append_ipv4(text, head)) ||
             head.size() != address.bytes().size()) {
    return std::nullopt;
  }
  std::ranges::copy(head, address.octets.begin());
  std::ranges::copy_backward(tail, address.octets.end());
  return address;
}

// As RFC 5952 has it: the first of the longest runs of zeros is left out.
std::string to_string(const IpAddress& address) {
  if (!address.v6) return dotted(address.octets);
  constexpr std::size_t groups = 8;
  const auto group = [&](std::size_t index) { return big_endian16(address.octets, 2 * index); };
  std::size_t gap = groups;
  std::size_t gap_size = 1;
  for (std::size_t index = 0, zeros = 0; index < groups; ++index) {
    zeros = group(index) == 0 ? zeros + 1 : 0;
    if (zeros > gap_size) std::tie(gap, gap_size) = std::pair(index + 1 - zeros, zeros);
  }
  if (gap == 0 && (gap_size == 6 || (gap_size == 5 && group(5) == 0xFFFF)))
    return (gap_size == 5 ? "::ffff:" : "::") + dotted(ByteView(address.octets).last(4));
  std::string text;
  for (std::size_t index = 0; index < groups; index += index == gap ? gap_size : 1)
    text += index == gap ? "::" : formatted("{}{:x}", text.empty() || text.back() == ':' ? "" : ":", group(index));
  return text;
}

std::string to_string(const Endpoint& endpoint) {
  const std::string host = to_string(endpoint.address);
  return endpoint.address.v6 ? formatted("[{}]:{}", host, endpoint.port) : formatted("{}:{}", host, endpoint.port);
}

void add_big_endian(ByteSpan number, std::size_t amount) {
  for (std::size_t i = number.size(); i-- > 0;) {
    amount += number[i];
    number[i] = low_byte(amount);
    amount >>= 8;
  }
}

}  // namespace crevisim
