#include "bridge/master.hpp"

#include "core/error.hpp"
#include "modbus/client.hpp"
#include "net/callbacks.hpp"

namespace crevisim::bridge {
namespace {

constexpr Duration time_before_reopening = 100ms;
constexpr Duration least_time_to_connect = 1s;

}  // namespace

Master::Master(net::Loop& loop, Target target, net::Complain unreachable)
    : loop_(loop),
      target_(std::move(target)),
      unreachable_(std::move(unreachable)),
      framer_(modbus::make_framer(Transport::tcp)),
      deadline_(loop.timers(), [this] { give_up(); }),
      reopen_(loop.timers(), [this] { open(); }) {}

Master::~Master() { close(); }

void Master::ask(ByteView pdu, Done done, std::optional<std::uint8_t> unit) {
  done_ = std::move(done);
  request_ = modbus::Pdu(pdu);
  header_.unit = unit.value_or(target_.station);
  if (stage_ == Stage::opening) return;
  if (wire_ == nullptr) return open();
  proceed();
}

void Master::hang_up() {
  if (target_.transport == Transport::tcp && stage_ == Stage::idle) close();
}

void Master::open() {
  close();
  stage_ = Stage::opening;
  problem_ = "no answer to the attempt to connect";
  deadline_.set_after(std::max(target_.timeout, least_time_to_connect));
  const Accept accept = [this](Wire& wire) { return opened(wire); };
  if (!is_serial(target_.transport)) {
    const auto protocol = target_.transport == Transport::tcp ? net::Dialer::Protocol::tcp : net::Dialer::Protocol::udp;
    dialer_ = std::make_unique<net::Dialer>(loop_, protocol, target_.place, target_.port, accept,
                                            [this](const std::string& why) { fail_soon(why); });
    return;
  }
  try {
    port_ = net::open_serial_device(loop_, target_.place, target_.line, accept,
                                    [](const std::string& /*wire_gone() has run*/) {});
  } catch (const Error& error) {
    fail_soon(error.what());
  }
}

std::unique_ptr<Receiver> Master::opened(Wire& wire) {
  wire_ = &wire;
  framer_->reset();
  stage_ = Stage::idle;
  deadline_.cancel();
  if (busy()) proceed();
  return std::make_unique<net::Callbacks>([this](ByteView bytes) { receive(bytes); }, [this] { wire_gone(); });
}

void Master::close() {
  wire_ = nullptr;
  reopen_.cancel();
  dialer_.reset();
  port_.reset();
}

void Master::wire_gone() {
  if (std::exchange(wire_, nullptr) == nullptr) return;
  if (stage_ != Stage::idle)
    fail_soon(is_serial(target_.transport) ? "the serial port has gone away" : "the connection was closed");
  // An adapter closes idle connections, so only a failure to open it again says that the hardware has gone.
  reopen_.set_after(time_before_reopening);
}

void Master::fail_soon(std::string problem) {
  problem_ = std::move(problem);
  deadline_.set(loop_.timers().now());
}

void Master::give_up() {
  const Stage stage = std::exchange(stage_, Stage::idle);
  if (stage == Stage::opening) {
    close();
  } else if (wire_ != nullptr && target_.transport != Transport::udp) {
    // The request may still sit in our own buffers, and must not go out after its client has been told.
    wire_->end(Ending::reset);
    if (target_.transport == Transport::tcp) close();
  }
  if (busy())
    return finish(
        {.kind = stage == Stage::asking ? Result::Kind::unanswered : Result::Kind::unreachable, .problem = problem_});
  if (unreachable_) unreachable_(problem_);
}

void Master::proceed() {
  if (!reply_outstanding_) return transmit(request_.view(), Stage::asking);
  // A station answers in order, so once this echo is back, any late reply has passed.
  modbus::Pdu echo;
  echo.push(static_cast<std::uint8_t>(modbus::Function::diagnostics));
  echo.push_word(0);
  echo.push_word(header_.transaction);
  transmit(echo.view(), Stage::synchronising);
}

void Master::transmit(ByteView pdu, Stage stage) {
  const bool serial = is_serial(target_.transport);
  stage_ = stage;
  on_the_line_ = modbus::Pdu(pdu);
  ++header_.transaction;
  heard_.clear();
  reply_outstanding_ = serial;
  problem_.clear();
  modbus::FrameBytes frame;
  modbus::put_frame(frame, target_.transport, header_, pdu);
  // The timeout is the hardware's time to think; the longest reply's time on the line comes on top.
  const Duration on_line =
      serial ? target_.line.character_time() * static_cast<int>(frame.size() + modbus::max_rtu_size) : Duration();
  deadline_.set_after(target_.timeout + on_line);
  last_sent_ = loop_.timers().now();
  wire_->send(frame.view());
}

void Master::receive(ByteView bytes) {
  const bool waiting = stage_ == Stage::asking || stage_ == Stage::synchronising;
  if (is_serial(target_.transport)) {
    if (!waiting) return;
    heard_.insert(heard_.end(), bytes.begin(), bytes.end());
    const Bytes reply = modbus::find_rtu_reply(heard_, header_.unit, on_the_line_.view());
    if (!reply.empty()) return take_reply(reply);
    if (heard_.size() > modbus::max_rtu_size) heard_.erase(heard_.begin(), heard_.end() - modbus::max_rtu_size);
    return;
  }
  Bytes reply;
  while (const auto frame = framer_->next(bytes)) {
    if (frame->status == modbus::Frame::Status::good && frame->header.transaction == header_.transaction &&
        modbus::answers(on_the_line_.view(), frame->pdu)) {
      reply.assign(frame->pdu.begin(), frame->pdu.end());
    }
  }
  // Nothing else is asked for, so whatever follows an answer is junk that must not spoil the next one.
  if (!reply.empty() || target_.transport == Transport::udp) framer_->reset();
  if (waiting && !reply.empty()) take_reply(reply);
}

void Master::take_reply(ByteView reply) {
  reply_outstanding_ = false;
  if (stage_ == Stage::synchronising) return proceed();
  stage_ = Stage::idle;
  deadline_.cancel();
  finish({.reply = {reply.begin(), reply.end()}});
}

void Master::finish(const Result& result) {
  const Done done = std::exchange(done_, nullptr);
  if (result.kind == Result::Kind::answered || !result.problem.empty()) return done(result);
  done({.kind = result.kind, .problem = fmt::format("no valid reply within {}", to_string(target_.timeout))});
}

}  // namespace crevisim::bridge
