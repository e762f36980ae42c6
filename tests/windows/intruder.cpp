// `intruder PORT` binds that port by TCP and by UDP with SO_REUSEADDR, which on Windows takes a port from its owner.
// Its exit status is how many of the two it has got.
#include <winsock2.h>

#include <string>

int main(int argc, char** argv) {
  WSADATA started{};
  if (argc != 2 || ::WSAStartup(MAKEWORD(2, 2), &started) != 0) return 100;
  sockaddr_in address{.sin_family = AF_INET, .sin_port = htons(static_cast<u_short>(std::stoi(argv[1])))};
  address.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
  int taken = 0;
  for (const int type : {SOCK_STREAM, SOCK_DGRAM}) {
    const SOCKET socket = ::socket(AF_INET, type, 0);
    const BOOL on = TRUE;
    ::setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, reinterpret_cast<const char*>(&on), sizeof on);
    if (::bind(socket, reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0) ++taken;
  }
  return taken;
}
