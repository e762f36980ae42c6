#include "base/os/windows/com_port.hpp"

#include "base/core/error.hpp"
#include "base/core/text.hpp"
#include "base/os/windows/win32.hpp"

namespace crevisim::os {

Descriptor open_com_port(const std::string& name, const LineSettings& line) {
  // From COM10 on, only the form \\.\COM10 opens a port. Users write it with that prefix or without, and "COM3:".
  const std::size_t start = std::min(name.find_first_not_of("\\/."), name.size());
  const std::string bare = name.substr(start, name.find(':', start) - start);
  if (bare.find_first_of("\\/") != std::string::npos || bare.size() < 2)
    fail("{} is no serial port of Windows; name one such as COM3", printable(name));
  Descriptor port = own_handle(::CreateFileW(to_wide(R"(\\.\)" + bare).c_str(), GENERIC_READ | GENERIC_WRITE, 0,
                                             nullptr, OPEN_EXISTING, FILE_FLAG_OVERLAPPED, nullptr));
  if (!port && (::GetLastError() == ERROR_ACCESS_DENIED || ::GetLastError() == ERROR_SHARING_VIOLATION))
    fail("the serial port {} is in use; stop the program that has it", printable(name));
  if (!port) {
    const std::string cause = last_error();
    fail("cannot open the serial port {}: {}; `mode` or the Device Manager shows the ports that are plugged in",
         printable(name), cause);
  }
  if (DCB settings{.DCBlength = sizeof settings}; ::GetCommState(handle_of(port), &settings) == 0)
    fail("{} is no serial port; name one such as COM3", printable(name));
  configure_com_port(port, line);
  ::PurgeComm(handle_of(port), PURGE_RXCLEAR);
  return port;
}

void configure_com_port(const Descriptor& port, const LineSettings& line) {
  DCB settings{.DCBlength = sizeof settings};
  ::GetCommState(handle_of(port), &settings);
  settings.BaudRate = line.baud;
  settings.ByteSize = 8;
  settings.Parity = line.parity == Parity::none ? NOPARITY : line.parity == Parity::odd ? ODDPARITY : EVENPARITY;
  settings.StopBits = line.stop_bits == 2 ? TWOSTOPBITS : ONESTOPBIT;
  settings.fBinary = 1;
  // A character with the wrong parity becomes 0, which spoils its frame's checksum.
  settings.fParity = settings.fErrorChar = line.parity == Parity::none ? 0 : 1;
  settings.ErrorChar = 0;
  // The last program may have left any handshake on.
  settings.fOutxCtsFlow = settings.fOutxDsrFlow = settings.fDsrSensitivity = settings.fOutX = settings.fInX = 0;
  settings.fNull = settings.fAbortOnError = 0;
  settings.fDtrControl = DTR_CONTROL_ENABLE;
  // A driver that turns an RS-485 line round with RTS goes on doing so.
  if (settings.fRtsControl != RTS_CONTROL_TOGGLE) settings.fRtsControl = RTS_CONTROL_ENABLE;
  COMMTIMEOUTS timeouts{.WriteTotalTimeoutMultiplier = static_cast<DWORD>(line.byte_time() / 1ms) + 1,
                        .WriteTotalTimeoutConstant = 1000};
  if (::SetCommState(handle_of(port), &settings) == 0 || ::SetCommTimeouts(handle_of(port), &timeouts) == 0) {
    const std::string cause = last_error();
    fail("the serial port does not take {}: {}", to_string(line), cause);
  }
}

}  // namespace crevisim::os
