#include "host/net/interfaces.hpp"

#include <ifaddrs.h>
#include <netinet/in.h>

#include <cstring>
#include <memory>

namespace crevisim::net {
namespace {

std::uint32_t ipv4_number(const sockaddr& address) {
  sockaddr_in ipv4{};
  std::memcpy(&ipv4, &address, sizeof ipv4);
  return ntohl(ipv4.sin_addr.s_addr);
}

}  // namespace

std::optional<Subnet> subnet_of(const IpAddress& address) {
  ifaddrs* first = nullptr;
  if (::getifaddrs(&first) != 0) return std::nullopt;
  const std::unique_ptr<ifaddrs, void (*)(ifaddrs*)> owner(first, ::freeifaddrs);
  const std::uint32_t wanted = number_of(address);
  std::optional<Subnet> subnet;
  for (const ifaddrs* each = first; each != nullptr; each = each->ifa_next) {
    if (each->ifa_addr == nullptr || each->ifa_netmask == nullptr || each->ifa_addr->sa_family != AF_INET) continue;
    const std::uint32_t own = ipv4_number(*each->ifa_addr);
    const std::uint32_t mask = ipv4_number(*each->ifa_netmask);
    // Loopback has all of its subnet's addresses without listing them. A subnet of one or two has no broadcast.
    const bool fits = own == wanted || (address.is_loopback() && !subnet && (own & mask) == (wanted & mask));
    const std::string label = each->ifa_name;
    if (fits && ~mask > 1) subnet = {label.substr(0, label.find(':')), address_of(own | ~mask)};
  }
  return subnet;
}

}  // namespace crevisim::net
