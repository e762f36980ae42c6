#include "base/os/posix/terminal.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/epoll.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <termios.h>
#include <unistd.h>

#include <cstdlib>
#include <filesystem>

#include "base/core/error.hpp"
#include "base/core/random.hpp"
#include "base/core/text.hpp"
#include "base/os/posix/odd_baud.hpp"

namespace crevisim::os {
namespace {

constexpr auto baud_codes = std::to_array<std::pair<std::uint32_t, speed_t>>({{300, B300},
                                                                              {600, B600},
                                                                              {1200, B1200},
                                                                              {2400, B2400},
                                                                              {4800, B4800},
                                                                              {9600, B9600},
                                                                              {19200, B19200},
                                                                              {38400, B38400},
                                                                              {57600, B57600},
                                                                              {115200, B115200},
                                                                              {230400, B230400},
                                                                              {460800, B460800},
                                                                              {921600, B921600}});

std::optional<speed_t> code_of(std::uint32_t baud) {
  const auto* const entry = std::ranges::find(baud_codes, baud, &std::pair<std::uint32_t, speed_t>::first);
  return entry == baud_codes.end() ? std::nullopt : std::optional(entry->second);
}

termios raw_settings(const LineSettings& line, bool with_parity) {
  termios settings{};
  settings.c_iflag = IGNBRK | INPCK;  // A character with the wrong parity becomes 0, which spoils its frame's checksum.
  settings.c_cflag = CS8 | CLOCAL | CREAD | (line.stop_bits == 2 ? CSTOPB : 0);
  if (with_parity && line.parity != Parity::none)
    settings.c_cflag |= PARENB | (line.parity == Parity::odd ? PARODD : 0);
  settings.c_cc[VMIN] = 1;
  ::cfsetspeed(&settings, code_of(line.baud).value_or(B38400));
  return settings;
}

/// A port that is younger than the link has only been given the number of the link's own.
bool leads_to_its_own_port(const std::string& link) {
  struct stat name{};
  struct stat port{};
  return ::lstat(link.c_str(), &name) == 0 && ::stat(link.c_str(), &port) == 0 &&
         std::tie(port.st_ctim.tv_sec, port.st_ctim.tv_nsec) <= std::tie(name.st_mtim.tv_sec, name.st_mtim.tv_nsec);
}

/// Locks a byte of the folder that stands for `name`. That needs no file, and is seen from other containers too.
/// False if someone else has it.
bool claim_name(const Descriptor& folder, const std::string& name) {
  struct flock range{.l_type = F_RDLCK, .l_start = static_cast<off_t>(Random(0).fork(name).next() >> 2), .l_len = 1};
  ::fcntl(folder.get(), F_OFD_SETLK, &range);
  range.l_type = F_WRLCK;
  return ::fcntl(folder.get(), F_OFD_GETLK, &range) != 0 || range.l_type == F_UNLCK;
}

}  // namespace

bool is_pseudo_terminal(int device) {
  std::array<char, 64> name{};
  return ::ttyname_r(device, name.data(), name.size()) == 0 && std::string_view(name.data()).starts_with("/dev/pts/");
}

void release_serial_device(int device) { ::ioctl(device, TIOCNXCL); }

void discard_unsent(int device) { ::tcflush(device, TCOFLUSH); }

Descriptor open_serial_device(const std::string& path, const LineSettings& line) {
  Descriptor device(::open(path.c_str(), O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC));
  const auto in_use = [&] { fail("the serial port {} is in use; stop the program that has it", printable(path)); };
  if (!device && errno == EBUSY) in_use();
  if (!device) {
    const bool forbidden = errno == EACCES;
    const std::string cause = last_error();
    fail("cannot open the serial port {}: {}; {}", printable(path), cause,
         forbidden ? "join the group that owns it (`sudo usermod -aG dialout $USER`) and log in again"
                   : "`ls /dev/serial/by-id` shows the ports that are plugged in");
  }
  if (::isatty(device.get()) == 0) fail("{} is no serial port; name one such as /dev/ttyUSB0", printable(path));
  if (::flock(device.get(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) in_use();
  configure_line(device.get(), line);
  ::ioctl(device.get(), TIOCEXCL);  // Most programs never ask for the lock.
  ::tcflush(device.get(), TCIFLUSH);
  return device;
}

void configure_line(int device, const LineSettings& line) {
  const termios settings = raw_settings(line, !is_pseudo_terminal(device));  // Parity does not stick on one.
  if (::tcsetattr(device, TCSADRAIN, &settings) != 0 ||
      (!code_of(line.baud) && !set_odd_baud_rate(device, line.baud))) {
    const std::string cause = last_error();
    fail("the serial port does not take {}: {}", to_string(line), cause);
  }
}

PseudoTerminal open_pseudo_terminal(const LineSettings& line) {
  Descriptor master(::posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC));
  std::array<char, 64> path{};
  if (!master || ::grantpt(master.get()) != 0 || ::unlockpt(master.get()) != 0 ||
      ::ptsname_r(master.get(), path.data(), path.size()) != 0) {
    const std::string cause = last_error();
    fail("cannot make a virtual serial port: {}; --rtu-over-tcp serves serial frames without one", cause);
  }
  reset_pseudo_terminal(master.get(), line);
  return {std::move(master), path.data()};
}

void reset_pseudo_terminal(int master, const LineSettings& line) {
  const termios settings = raw_settings(line, false);
  ::tcflush(master, TCOFLUSH);
  ::tcsetattr(master, TCSAFLUSH, &settings);
}

bool is_deserted(int master) {
  pollfd state{.fd = master, .events = POLLIN};
  return ::poll(&state, 1, 0) > 0 && state.revents == POLLHUP;
}

void visit_pseudo_terminal(const std::string& path) {
  const Descriptor client(::open(path.c_str(), O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC));
}

bool unlock_pseudo_terminal(int master, const std::string& path) {
  const Descriptor client(::open(path.c_str(), O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC));
  if (!client) return errno != EBUSY || !is_deserted(master);
  release_serial_device(client.get());
  return true;
}

PseudoTerminal renew_pseudo_terminal(PseudoTerminal old, const LineSettings& line) {
  const auto number_of = [](const std::string& path) { return parse_integer(path.substr(path.rfind('/') + 1)); };
  struct stat before{};
  ::stat(old.path.c_str(), &before);
  ::close(old.master.release());
  // The system hands out the lowest free number, so the lower ones are held until ours comes up.
  std::vector<PseudoTerminal> tried;
  while (tried.empty() || number_of(tried.back().path) < number_of(old.path))
    tried.push_back(open_pseudo_terminal(line));
  const std::string& path = tried.back().path;
  std::ignore = ::chown(path.c_str(), before.st_uid, before.st_gid);
  ::chmod(path.c_str(), before.st_mode & 0777);
  return std::move(tried.back());
}

std::uint32_t inspect_pseudo_terminal(int master) {
  termios settings{};
  ::tcgetattr(master, &settings);
  // Asking for parity fails with EINVAL unless some other setting changes with it. A client may reopen the
  // port faster than its leaving is seen, so keep a flag set that means nothing here and that every client clears.
  if ((settings.c_iflag & IGNBRK) == 0) {
    settings.c_iflag |= IGNBRK;
    ::tcsetattr(master, TCSANOW, &settings);
  }
  const auto* const baud =
      std::ranges::find(baud_codes, ::cfgetospeed(&settings), &std::pair<std::uint32_t, speed_t>::second);
  return baud == baud_codes.end() ? 0 : baud->first;
}

Descriptor watch_pseudo_terminal(int master) {
  Descriptor watch(::epoll_create1(EPOLL_CLOEXEC));
  epoll_event wanted{.events = EPOLLIN | EPOLLET};
  if (!watch || ::epoll_ctl(watch.get(), EPOLL_CTL_ADD, master, &wanted) != 0) {
    const std::string cause = last_error();
    fail("cannot watch a virtual serial port: {}", cause);
  }
  return watch;
}

void acknowledge_watch(int watch) {
  epoll_event event{};
  ::epoll_wait(watch, &event, 1, 0);
}

TemporaryLink::TemporaryLink(std::string path, std::string target)
    : path_(std::move(path)), target_(std::move(target)) {
  std::error_code problem;
  const auto whole = std::filesystem::absolute(path_, problem);
  folder_ = Descriptor(::open(whole.parent_path().c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  const std::string old_target = std::filesystem::read_symlink(path_, problem).string();
  if (!old_target.empty() && !old_target.starts_with("/dev/pts/"))
    fail("{} is a link to something else than a virtual serial port; choose another name", printable(path_));
  if (!claim_name(folder_, whole.filename().string()) ||
      (!old_target.empty() && old_target != target_ && leads_to_its_own_port(path_))) {
    fail("{} is the serial port of a program that is still running; stop that, or choose another name",
         printable(path_));
  }
  if (!old_target.empty()) std::filesystem::remove(path_, problem);
  std::filesystem::create_symlink(target_, path_, problem);
  if (problem)
    fail("cannot make the link {}: {}; choose another name, such as /tmp/ttyRACK", printable(path_), problem.message());
}

TemporaryLink::~TemporaryLink() {
  std::array<char, 64> target{};
  if (::readlink(path_.c_str(), target.data(), target.size() - 1) > 0 && target.data() == target_)
    ::unlink(path_.c_str());
}

}  // namespace crevisim::os
