#include <filesystem>

#include "base/core/error.hpp"
#include "base/os/posix/terminal.hpp"
#include "host/net/posix/on_descriptor.hpp"

namespace crevisim::net {
namespace {

class VirtualWire final : public OnDescriptor<TerminalWire> {
 public:
  VirtualWire(Loop::Core& loop, os::PseudoTerminal terminal, const std::string& link, const LineSettings& line,
              Accept accept, std::function<void(std::uint32_t)> hear_baud, Complain complain)
      : OnDescriptor(loop, std::move(terminal.master)),
        watch_(loop.io(), os::watch_pseudo_terminal(descriptor()).release()),
        path_(terminal.path),
        link_name_(link),
        line_(line),
        accept_(std::move(accept)),
        hear_baud_(std::move(hear_baud)),
        complain_(std::move(complain)) {
    if (!link.empty()) link_.emplace(link, terminal.path);
  }

  void send(ByteView bytes) override { write(bytes); }
  [[nodiscard]] bool is_timeless() const override { return true; }

  // A client that has the port open keeps its own settings, as at the far end of a cable.
  void configure(const LineSettings& line) override {
    line_ = line;
    if (!receiver()) os::reset_pseudo_terminal(descriptor(), line_);
  }

  void close() override {
    std::error_code ignored;
    watch_.close(ignored);
    link_.reset();
    TerminalWire::close();
  }

 private:
  bool is_heard() override {
    if (!std::exchange(visited_, true)) os::visit_pseudo_terminal(path_);
    return !os::is_deserted(descriptor());
  }

  void received(ByteView bytes) override {
    if (!receiver()) receiver() = accept_(*this);
    hear_baud_(os::inspect_pseudo_terminal(descriptor()));
    receiver()->receive(bytes);
  }

  /// Reads fail for as long as no client has the port open.
  void failed(const std::error_code& /*problem*/) override {
    receiver().reset();
    os::reset_pseudo_terminal(descriptor(), line_);
    if (!os::unlock_pseudo_terminal(descriptor(), path_)) return renew();
    os::acknowledge_watch(watch_.native_handle());  // That was our own visit, and perhaps a new client's.
    if (!os::is_deserted(descriptor())) return read();
    watch_.async_wait(Stream::wait_read, [self = shared_from_this(), this](const std::error_code& problem) {
      if (problem || !watch_.is_open()) return;
      os::acknowledge_watch(watch_.native_handle());
      read();
    });
  }

  /// The last client has locked the terminal for as long as it exists.
  void renew() {
    try {
      os::PseudoTerminal terminal = os::renew_pseudo_terminal({os::Descriptor(stream().release()), path_}, line_);
      stream().assign(terminal.master.release());
      visited_ = false;
      watch_ = Stream(loop().io(), os::watch_pseudo_terminal(descriptor()).release());
      read();
      if (std::exchange(path_, terminal.path) == terminal.path) return;
      if (link_name_.empty())
        return complain_(formatted(
            "a client left the virtual port locked, and it is now {}; pty:LINK gives it a name that stays", path_));
      link_.emplace(link_name_, path_);
    } catch (const Error& error) {
      complain_(formatted("a client left the virtual port locked, and it is lost: {}", error.what()));
    }
  }

  Stream watch_;
  std::string path_;
  std::string link_name_;
  LineSettings line_;
  Accept accept_;
  std::function<void(std::uint32_t)> hear_baud_;
  Complain complain_;
  std::optional<os::TemporaryLink> link_;
  bool visited_ = false;
};

}  // namespace

bool has_virtual_ports() { return true; }

std::unique_ptr<SerialPort> open_virtual_port(Loop& loop, const std::string& link, const LineSettings& line,
                                              Accept accept, std::function<void(std::uint32_t baud)> hear_baud,
                                              Complain complain) {
  os::PseudoTerminal terminal = os::open_pseudo_terminal(line);
  std::string path = link.empty() ? terminal.path : std::filesystem::absolute(link).string();
  auto wire = std::make_shared<VirtualWire>(loop.core(), std::move(terminal), link, line, std::move(accept),
                                            std::move(hear_baud), std::move(complain));
  return std::make_unique<TerminalPort>(std::move(wire), std::move(path));
}

}  // namespace crevisim::net
