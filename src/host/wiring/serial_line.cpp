#include "host/wiring/serial_line.hpp"

#include "rig/harness/echo_filter.hpp"
#include "rig/harness/paced_line.hpp"
#include "rig/harness/session.hpp"

namespace crevisim::wiring {

SerialLine::SerialLine(net::Loop& loop, const Placement& placement, SerialPort which,
                       std::vector<harness::Harness*> stations)
    : stations_(std::move(stations)),
      which_(which),
      mode_(placement.serial_mode),
      echo_(placement.serial_echo),
      is_virtual_(placement.port(which).target.pty),
      port_(
          loop, placement.port(which).target, stations_.front()->device().presence().on(which_).line,
          *stations_.front(), [this](Wire& wire) { return accept(wire); },
          [this](std::uint32_t baud) { hear_baud(baud); }) {
  for (harness::Harness* const station : stations_) station->serves(mode_);
}

std::unique_ptr<Receiver> SerialLine::accept(Wire& wire) {
  harness::Harness& first = *stations_.front();
  Scheduler& time = *first.stage().line_time;
  const LineSettings& line = first.device().presence().on(which_).line;
  const Accept serve = [this](Wire& inner) {
    auto session = std::make_unique<harness::Session>(stations_, mode_, inner);
    session->reach(which_);
    session_ = session.get();
    return session;
  };
  const Accept filter = [&](Wire& inner) -> std::unique_ptr<Receiver> {
    if (echo_ == Echo::off) return serve(inner);
    return std::make_unique<harness::EchoFilter>(inner, time, line, echo_, serve, [&first] {
      first.notice(Severity::info, "the serial line echoes what is sent, and that is ignored; see --serial-echo");
    });
  };
  const auto keeps_speed = [](const harness::Harness* station) {
    return station->device().presence().keeps_line_speed;
  };
  if (!is_virtual_ || std::ranges::none_of(stations_, keeps_speed)) return filter(wire);
  return std::make_unique<harness::PacedLine>(wire, time, line, filter);
}

void SerialLine::reconfigure() {
  const LineSettings wanted = stations_.front()->device().presence().on(which_).line;
  if (port_.line() == wanted) return;
  heard_baud_ = 0;
  stations_.front()->notice(Severity::info, formatted("the serial port now runs at {}", to_string(wanted)));
  port_.configure(wanted);
}

void SerialLine::hear_baud(std::uint32_t baud) {
  const LineSettings& line = port_.line();
  session_->set_garbled(baud != line.baud);
  if (std::exchange(heard_baud_, baud) == baud || baud == line.baud) return;
  const bool silent = stations_.front()->device().presence().insists_on_line;
  stations_.front()->notice(
      Severity::warning, formatted("the serial client runs at {} baud, and the device at {}; {}", baud, to_string(line),
                                   silent ? "it hears only noise" : "a real one would not answer"));
}

}  // namespace crevisim::wiring
