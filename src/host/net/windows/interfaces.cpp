#include "host/net/interfaces.hpp"

#include "host/net/windows/winsock.hpp"
// After Winsock, which it needs.
#include <iphlpapi.h>
#undef interface  // A macro of COM's, and a word that we use.

namespace crevisim::net {
namespace {

/// Reading the table takes too long to do it for each datagram.
const std::vector<MIB_IPADDRROW>& own_addresses() {
  thread_local std::vector<MIB_IPADDRROW> rows;
  thread_local ULONGLONG stale_from = 0;
  if (::GetTickCount64() < stale_from) return rows;
  stale_from = ::GetTickCount64() + 2000;
  ULONG size = 0;
  ::GetIpAddrTable(nullptr, &size, FALSE);
  std::vector<std::byte> room(size);
  auto* const table = reinterpret_cast<MIB_IPADDRTABLE*>(room.data());
  if (size > 0 && ::GetIpAddrTable(table, &size, FALSE) == NO_ERROR)
    rows.assign(&table->table[0], &table->table[0] + table->dwNumEntries);
  return rows;
}

}  // namespace

std::optional<Subnet> subnet_of(const IpAddress& /*address*/) { return std::nullopt; }

IpAddress main_address() {
  for (const MIB_IPADDRROW& row : own_addresses()) {
    const IpAddress address = address_of(ntohl(row.dwAddr));
    if (!address.is_loopback() && !address.is_any() && (row.wType & MIB_IPADDR_DISCONNECTED) == 0) return address;
  }
  return loopback;
}

IpAddress own_address_for(const IpAddress& destination, std::uint32_t interface_index) {
  const std::uint32_t wanted = number_of(destination);
  for (const MIB_IPADDRROW& row : own_addresses()) {
    const std::uint32_t own = ntohl(row.dwAddr);
    const std::uint32_t hosts = ~ntohl(row.dwMask);
    if (row.dwIndex == interface_index && (wanted == UINT32_MAX || (hosts > 1 && wanted == (own | hosts))))
      return address_of(own);
  }
  return destination;
}

}  // namespace crevisim::net
