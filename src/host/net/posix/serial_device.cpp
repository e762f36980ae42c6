#include "base/os/posix/terminal.hpp"
#include "host/net/device_wire.hpp"
#include "host/net/posix/on_descriptor.hpp"

namespace crevisim::net {
namespace {

class TtyWire final : public OnDescriptor<DeviceWire> {
 public:
  TtyWire(Loop::Core& loop, os::Descriptor device, const LineSettings& line, Complain lost)
      : OnDescriptor(loop, std::move(device), line, std::move(lost)), timeless_(os::is_pseudo_terminal(descriptor())) {}

  [[nodiscard]] bool is_timeless() const override { return timeless_; }

 private:
  void discard_unsent() override { os::discard_unsent(descriptor()); }
  void set_line(const LineSettings& line) override { os::configure_line(descriptor(), line); }

  void close_port() override {
    if (is_open()) os::release_serial_device(descriptor());
    OnDescriptor::close_port();
  }

  bool timeless_;
};

}  // namespace

std::shared_ptr<DeviceWire> open_device_wire(Loop::Core& loop, const std::string& path, const LineSettings& line,
                                             Complain lost) {
  return std::make_shared<TtyWire>(loop, os::open_serial_device(path, line), line, std::move(lost));
}

}  // namespace crevisim::net
