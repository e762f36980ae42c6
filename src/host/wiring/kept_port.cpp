#include "host/wiring/kept_port.hpp"

#include "base/core/error.hpp"

namespace crevisim::wiring {
namespace {

constexpr Duration time_between_reopenings = 500ms;

}  // namespace

KeptPort::KeptPort(net::Loop& loop, plant::SerialTarget target, const LineSettings& line, harness::Harness& owner,
                   Accept accept, HearBaud hear_baud)
    : loop_(loop),
      target_(std::move(target)),
      line_(line),
      owner_(owner),
      accept_(std::move(accept)),
      hear_baud_(std::move(hear_baud)),
      retry_(loop.timers(), [this] { reopen(); }) {
  open();
  path_ = port_->path();
}

void KeptPort::open() {
  if (target_.pty) {
    port_ = net::open_virtual_port(loop_, target_.path, line_, accept_, hear_baud_,
                                   [this](const std::string& why) { owner_.notice(Severity::error, why); });
    return;
  }
  port_ = net::open_serial_device(loop_, target_.path, line_, accept_, [this](const std::string& why) {
    owner_.notice(Severity::warning, formatted("lost the serial port {} ({}); waiting for it", path_, why));
    retry_.set_after(time_between_reopenings);
  });
}

void KeptPort::reopen() {
  port_.reset();
  try {
    open();
    owner_.notice(Severity::info, formatted("the serial port {} is back", path_));
  } catch (const Error&) {
    retry_.set_after(time_between_reopenings);
  }
}

void KeptPort::configure(const LineSettings& line) {
  if (std::exchange(line_, line) != line && port_ && !retry_.running()) port_->configure(line_);
}

}  // namespace crevisim::wiring
