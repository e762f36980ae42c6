#include "host/net/interfaces.hpp"

#include <ifaddrs.h>
#include <netinet/in.h>

#include <cstring>
#include <memory>
#include <vector>

namespace crevisim::net {
namespace {

std::uint32_t ipv4_number(const sockaddr& address) {
  sockaddr_in ipv4{};
  std::memcpy(&ipv4, &address, sizeof ipv4);
  return ntohl(ipv4.sin_addr.s_addr);
}

struct OwnAddress {
  std::string interface;
  std::uint32_t address = 0;
  std::uint32_t mask = 0;
};

std::vector<OwnAddress> own_addresses() {
  ifaddrs* first = nullptr;
  if (::getifaddrs(&first) != 0) return {};
  const std::unique_ptr<ifaddrs, void (*)(ifaddrs*)> owner(first, ::freeifaddrs);
  std::vector<OwnAddress> all;
  for (const ifaddrs* each = first; each != nullptr; each = each->ifa_next) {
    if (each->ifa_addr == nullptr || each->ifa_netmask == nullptr || each->ifa_addr->sa_family != AF_INET) continue;
    const std::string label = each->ifa_name;
    all.push_back({label.substr(0, label.find(':')), ipv4_number(*each->ifa_addr), ipv4_number(*each->ifa_netmask)});
  }
  return all;
}

}  // namespace

std::optional<Subnet> subnet_of(const IpAddress& address) {
  const std::uint32_t wanted = number_of(address);
  std::optional<Subnet> subnet;
  for (const auto& [interface, own, mask] : own_addresses()) {
    // Loopback has all of its subnet's addresses without listing them. A subnet of one or two has no broadcast.
    const bool fits = own == wanted || (address.is_loopback() && !subnet && (own & mask) == (wanted & mask));
    if (fits && ~mask > 1) subnet = {interface, address_of(own | ~mask)};
  }
  return subnet;
}

IpAddress main_address() {
  for (const OwnAddress& each : own_addresses()) {
    if (!address_of(each.address).is_loopback()) return address_of(each.address);
  }
  return loopback;
}

}  // namespace crevisim::net
