#include "host/bridge/master.hpp"

#include "base/core/callbacks.hpp"
#include "host/bridge/safety.hpp"
#include "wire/modbus/client.hpp"

namespace crevisim::bridge {
namespace {

constexpr Duration time_before_reopening = 100ms;
constexpr Duration least_time_for_a_late_reply = 30s;
constexpr int silences_that_condemn_an_address = 3;

}  // namespace

Master::Master(Scheduler& time, Target target, std::unique_ptr<Way> way, Listener listener)
    : time_(time),
      target_(std::move(target)),
      way_(std::move(way)),
      listener_(std::move(listener)),
      finder_(target_.transport, target_.echo),
      late_(std::max(least_time_for_a_late_reply, 3 * target_.timeout)),
      pause_(time, [this] { proceed(); }),
      deadline_(time, [this] { give_up(); }),
      reopen_(time, [this] {
        if (stage_ == Stage::idle && stays_connected_) open();
      }) {}

Duration Master::patience_for(std::size_t bytes) const {
  if (!is_serial(target_.transport)) return target_.timeout;
  return target_.timeout + target_.line.character_time() * static_cast<int>(bytes + modbus::max_rtu_size);
}

void Master::ask(ByteView pdu, Done done, Wanted wanted, std::optional<std::uint8_t> unit) {
  done_ = std::move(done);
  wanted_ = std::move(wanted);
  request_ = modbus::Pdu(pdu);
  header_.unit = unit.value_or(target_.station);
  if (stage_ == Stage::idle) pause(now());
}

void Master::hang_up() {
  if (target_.transport != Transport::tcp) return;
  close();
  if (stage_ == Stage::asking) return finish({.kind = Result::Kind::called_off});
  deadline_.cancel();
  stage_ = Stage::idle;
  if (busy()) pause(now());
}

void Master::open() {
  close();
  stage_ = Stage::opening;
  way_->open([this](Wire& wire) { return opened(wire); }, [this](const std::string& why) { fail_soon(why); });
}

std::unique_ptr<Receiver> Master::opened(Wire& wire) {
  wire_ = &wire;
  finder_.start_afresh();
  stage_ = Stage::idle;
  if (busy()) pause(now());
  return std::make_unique<Callbacks>([this](ByteView bytes) { receive(bytes); }, [this] { wire_gone(); });
}

void Master::close() {
  wire_ = nullptr;
  reopen_.cancel();
  way_->close();
}

void Master::wire_gone() {
  if (std::exchange(wire_, nullptr) == nullptr) return;
  if (stage_ == Stage::probing || stage_ == Stage::asking || !doubtful_reply_.empty()) {
    pause_.cancel();
    fail_soon(is_serial(target_.transport) ? "the serial port has gone away" : "the connection was closed");
  }
  // An adapter closes idle connections, so only a failure to open it again says that the hardware has gone.
  reopen_.set_after(time_before_reopening);
}

void Master::fail_soon(std::string problem) {
  problem_ = std::move(problem);
  deadline_.set(now());
}

void Master::give_up() {
  const Stage stage = std::exchange(stage_, Stage::idle);
  if (stage == Stage::opening) {
    close();
    if (busy()) return finish({.kind = Result::Kind::unreachable, .problem = problem_});
    if (listener_.unreachable) listener_.unreachable(problem_);
    return;
  }
  const bool timed_out = wire_ != nullptr;
  // The request may still sit in our own buffers, and must not go out after its client has been told.
  if (timed_out && target_.transport != Transport::udp) wire_->end(Ending::reset);
  if (timed_out && target_.transport == Transport::tcp) close();
  silences_left_ = std::max(silences_left_ - 1, 0);
  if (silences_left_ == 0 && !is_serial(target_.transport)) {
    close();
    way_->move_on();
  }
  if (!doubtful_reply_.empty()) return settle_doubt(timed_out && stage == Stage::probing && !finder_.heard_anything());
  if (timed_out && stage != Stage::pausing) {
    problem_ = formatted("no valid reply within {}{}", to_string(target_.timeout),
                         finder_.heard_echo() ? ", only the line's echo" : "");
  }
  finish({.kind = stage == Stage::asking ? Result::Kind::unanswered : Result::Kind::unsent, .problem = problem_});
}

void Master::pause(Time until) {
  if (std::exchange(stage_, Stage::pausing) != Stage::pausing) paused_since_ = now();
  deadline_.cancel();
  pause_.set(until);
}

void Master::proceed() {
  // After a stall, what is decided here must be decided at the real time.
  if (time_.heading_for() > now()) return pause(time_.heading_for());
  if (quiet_from_ > now()) {
    if (now() - paused_since_ > patience_for(0)) return fail_soon("the line never falls silent");
    return pause(quiet_from_);
  }
  const Heed heed = wanted_ && doubtful_reply_.empty() ? wanted_() : Heed::listening;
  if (heed == Heed::gone) return finish({.kind = Result::Kind::called_off});
  if (heed == Heed::not_known_yet) return pause(now() + time_to_learn_of_a_client);
  if (wire_ == nullptr) return open();
  if (doubtful_reply_.empty() && !late_.any(now())) return transmit(request_.view(), Stage::asking);
  transmit(modbus::read_request(late_.function_of_a_probe(), {status_register, 1}).view(), Stage::probing);
}

void Master::transmit(ByteView pdu, Stage stage) {
  stage_ = stage;
  ++header_.transaction;
  if (is_serial(target_.transport)) late_.sent(pdu[0], stage == Stage::probing, now());
  const ByteView frame = finder_.expect(header_, pdu);
  deadline_.set_after(patience_for(frame.size()));
  last_sent_ = now();
  wire_->send(frame);
}

void Master::receive(ByteView bytes) {
  if (is_serial(target_.transport)) quiet_from_ = now() + target_.line.frame_gap();
  const bool waiting = stage_ == Stage::asking || stage_ == Stage::probing;
  // A stream must be followed even when nothing is asked for, or a frame that comes in two parts would spoil the next.
  if (!last_sent_ || (!waiting && target_.transport != Transport::tcp)) return;
  const bool echoed = finder_.line_echoes();
  Bytes reply = finder_.hear(bytes);
  if (finder_.line_echoes() && !echoed && listener_.heard_echo) listener_.heard_echo();
  if (waiting && !reply.empty()) take_reply(std::move(reply));
}

void Master::take_reply(Bytes reply) {
  silences_left_ = silences_that_condemn_an_address;
  if (stage_ == Stage::asking && finder_.reply_is_doubtful()) {
    doubtful_reply_ = std::move(reply);
    return pause(now());
  }
  const bool is_a_probes = late_.answered(finder_.request()[0]);
  if (stage_ == Stage::asking) return finish({.reply = std::move(reply)});
  if (doubtful_reply_.empty()) {
    if (is_a_probes && listener_.probed) listener_.probed(finder_.request(), reply);
    return pause(now());
  }
  settle_doubt(!finder_.heard_echo());
}

void Master::settle_doubt(bool clean) {
  if (clean) return finish({.reply = doubtful_reply_});
  finish({.kind = Result::Kind::unanswered, .problem = "what came back may have been the line's echo"});
}

void Master::finish(const Result& result) {
  stage_ = Stage::idle;
  deadline_.cancel();
  doubtful_reply_.clear();
  std::exchange(done_, nullptr)(result);
}

}  // namespace crevisim::bridge
