#include "host/bridge/attachment.hpp"

#include "wire/modbus/describe.hpp"

namespace crevisim::bridge {
namespace {

constexpr Duration time_between_looks = 250ms;
constexpr Duration time_between_first_looks = 50ms;
constexpr std::size_t failures_until_lost = 3;
/// After a write the mirror is read again this soon, which is within the slipstream.
constexpr Duration shortest_round = 20ms;

void refuse(const Job& job, modbus::Exception code, std::string_view why) {
  modbus::Pdu reply;
  modbus::put_exception(reply, job.pdu.view()[0], code);
  if (job.asker != nullptr) job.asker->answered(job.ticket, reply.view(), why);
}

/// The answer of a gateway with nothing behind it, or of a device that cannot say just now.
bool is_evasive(ByteView reply) { return modbus::exception_in(reply) > modbus::Exception::device_failure; }

}  // namespace

Attachment::Attachment(Scheduler& time, const Target& target, std::unique_ptr<Way> way, const adapter::Firmware& file,
                       std::shared_ptr<const profile::Catalogue> catalogue, Listener listener)
    : timers_(time),
      file_(file),
      catalogue_(std::move(catalogue)),
      listener_(std::move(listener)),
      master_(time, target, std::move(way),
              {.unreachable =
                   [this](const std::string& why) {
                     if (state_ != State::absent) become_absent(why);
                   },
               .probed = [this](ByteView request, ByteView reply) { notice_trip(request, reply); },
               .heard_echo =
                   [this] {
                     listener_.announce(Severity::info,
                                        "the line to the real rack echoes what is sent, and that is ignored");
                   }}),
      protections_(target.transport, file.eeprom().word(adapter::setting::watchdog_time, 0) * adapter::Watchdog::tick),
      look_(timers_, [this] { look(); }),
      poll_(timers_, [this] { use_line(); }) {}

void Attachment::look() {
  notebook_ = Notebook(true);
  inquire(Protections::first_questions()[0], [this] {
    was_seen_ = true;
    state_ = State::identifying;
    inquire(Protections::first_questions()[1], [this] { identify(); });
  });
}

void Attachment::inquire(const modbus::Pdu& question, std::function<void()> next) {
  master_.ask(question.view(), [this, question, next = std::move(next)](const Result& result) {
    if (!digest_own(question.view(), result)) return;
    if (is_evasive(result.reply)) return become_absent(modbus::describe_reply(question.view(), result.reply));
    if (result.kind != Result::Kind::answered) return inquire(question, next);
    notebook_.note(question.view(), result.reply);
    next();
  });
}

void Attachment::identify() {
  const Survey found = survey(notebook_, *catalogue_, false);
  if (const auto question = notebook_.take_question()) return inquire(*question, [this] { identify(); });
  protections_.identified(found.slots.has_value());
  mirror_.emplace(file_, found);
  begin_round();
  fill_mirror(found);
}

// All is read once before the hardware counts as attached, so that signals never show made-up zeros.
void Attachment::fill_mirror(const Survey& found) {
  if (round_.empty()) return become_attached(found);
  inquire(round_.front(), [this, found] {
    round_.pop_front();
    fill_mirror(found);
  });
}

void Attachment::become_attached(const Survey& found) {
  state_ = State::attached;
  failed_first_looks_.reset();
  found_trip_ = found_trip_ && found.slots;
  must_hang_up_ = protections_.watches_connection() && tcp_clients_ == 0;
  listener_.attached(found);
  report_protections();
  use_line();
}

void Attachment::become_absent(const std::string& why) {
  state_ = State::absent;
  poll_.cancel();
  master_.hang_up();
  // No client is served before the first look is over, so it can afford to be sure.
  if (failed_first_looks_ && ++*failed_first_looks_ < failures_until_lost * master_.addresses())
    return look_.set_after(time_between_first_looks);
  failed_first_looks_.reset();
  while (!queue_.empty())
    refuse(queue_.pop(), modbus::Exception::gateway_target, "the real rack is not there; this was not sent to it");
  look_.set(std::max(now() + time_between_looks, protections_.next_look(master_.last_heard_from_us())));
  listener_.absent(why);
}

bool Attachment::digest(ByteView request, const Result& result) {
  using Kind = Result::Kind;
  if (result.kind == Kind::called_off) return true;
  const auto idle_timeout = protections_.idle_timeout();
  if (result.kind == Kind::answered || result.kind == Kind::unanswered) protections_.observe(request, result.reply);
  if (protections_.idle_timeout() != idle_timeout) listener_.idle_timeout_changed();
  master_.stay_connected(!protections_.watches_connection());
  failures_in_a_row_ = result.kind == Kind::answered ? 0 : failures_in_a_row_ + 1;
  if (result.kind == Kind::unreachable || failures_in_a_row_ >= (state_ == State::absent ? 1 : failures_until_lost)) {
    become_absent(result.problem);
    return false;
  }
  if (mirror_ && mirror_->observe(request, result.reply)) listener_.mirror_changed();
  if (state_ == State::attached) report_protections();
  return true;
}

bool Attachment::digest_own(ByteView request, Result result) {
  notice_trip(request, result.reply);
  protections_.restore_error(request, result.reply);
  return digest(request, result);
}

void Attachment::notice_trip(ByteView request, ByteView reply) {
  found_trip_ = protections_.notice_trip(request, reply) || found_trip_;
}

void Attachment::report_protections() {
  if (std::exchange(found_trip_, false)) {
    listener_.announce(Severity::warning,
                       "the real rack's watchdog has tripped; any request can clear that error, so the bridge keeps "
                       "it in 0x1119 until a client has been served");
  }
  if (protections_.watches_master() && !protections_.watches_connection() &&
      !std::exchange(told_of_master_fault_, true)) {
    listener_.announce(Severity::warning,
                       "the real rack has the master fault option (0x1100), but only a tcp:// bridge can show it that "
                       "a client has left; set its watchdog (0x1020)");
  }
}

bool Attachment::forward(const Query& query) {
  if (!queue_.push({query.asker, query.ticket, query.transport, modbus::Pdu(query.pdu), now()})) return false;
  // From a timer, because the asker is not ready for an answer until this call has returned.
  poll_.set_no_later_than(now());
  return true;
}

void Attachment::withdraw(const Asker& asker) {
  queue_.withdraw(asker);
  if (on_the_line_ && on_the_line_->asker == &asker) on_the_line_->asker = nullptr;
}

void Attachment::set_tcp_clients(std::size_t open) {
  if (std::exchange(tcp_clients_, open) == 0 || open > 0) return;
  must_hang_up_ = true;
  poll_.set_no_later_than(now());
}

void Attachment::hang_up_if_due() {
  if (!must_hang_up_) return;
  // Only the reply for a client that still listens is worth waiting for.
  if (on_the_line_ && on_the_line_->asker != nullptr && on_the_line_->asker->heed() != Heed::gone)
    return poll_.set_after(Master::time_to_learn_of_a_client);
  must_hang_up_ = false;
  if (protections_.watches_connection()) protections_.clients_left();
  master_.hang_up();
}

void Attachment::use_line() {
  if (state_ != State::attached) return;
  hang_up_if_due();
  if (master_.busy()) return;
  const bool wants_to_poll = (!round_.empty() || now() >= next_round_) && protections_.may_poll(now());
  if (wants_to_poll && (queue_.empty() || own_turn_)) return send_own_request();
  if (!queue_.empty()) return send_clients_request(queue_.pop());
  // Once the slipstream has passed, nothing is sent until a client speaks again.
  if (next_round_ > now()) poll_.set_no_later_than(next_round_);
}

void Attachment::send_clients_request(const Job& job) {
  own_turn_ = true;
  on_the_line_ = job;
  const auto done = [this](Result result) {
    const Job sent = *std::exchange(on_the_line_, std::nullopt);
    // A client that has shut down its sending side has left before its request was sent.
    must_hang_up_ = must_hang_up_ || (sent.transport == Transport::tcp && tcp_clients_ == 0 && queue_.empty());
    if (!is_read_only(sent.pdu.view())) next_round_ = std::min(next_round_, round_began_ + shortest_round);
    answer_client(sent, result);
    if (digest(sent.pdu.view(), result)) poll_.set_no_later_than(now());
  };
  master_.ask(job.pdu.view(), done, [this] {
    if (on_the_line_->asker == nullptr || now() - on_the_line_->queued > longest_wait) return Heed::gone;
    return on_the_line_->asker->heed();
  });
}

void Attachment::answer_client(const Job& job, Result& result) {
  if (result.kind == Result::Kind::called_off) {
    return refuse(job, modbus::Exception::device_busy,
                  now() - job.queued > longest_wait
                      ? "the line to the real rack was busy for too long; this was not sent to it"
                      : "the client has gone");
  }
  if (result.kind != Result::Kind::answered) {
    const bool was_sent = result.kind == Result::Kind::unanswered;
    return refuse(job, modbus::Exception::gateway_target,
                  result.problem + (was_sent ? "; it may have been carried out" : "; this was not sent"));
  }
  protections_.restore_error(job.pdu.view(), result.reply);
  protections_.client_was_served(now());
  // Padding after the echo of a write would break the framing of a serial client.
  const bool padded =
      is_serial(job.transport) && static_cast<modbus::Function>(result.reply[0]) == modbus::Function::write_register;
  if (job.asker != nullptr)
    job.asker->answered(job.ticket, padded ? ByteView(result.reply).first(5) : ByteView(result.reply), "");
}

void Attachment::begin_round() {
  round_began_ = now();
  next_round_ = now() + target().poll_time;
  round_.assign(mirror_->questions().begin(), mirror_->questions().end());
  std::ranges::copy(protections_.questions(), std::back_inserter(round_));
}

void Attachment::send_own_request() {
  own_turn_ = false;
  if (round_.empty()) begin_round();
  const auto done = [this](const Result& result) {
    const modbus::Pdu question = round_.front();
    if (result.kind != Result::Kind::called_off) round_.pop_front();
    if (digest_own(question.view(), result)) poll_.set_no_later_than(now());
  };
  master_.ask(round_.front().view(), done,
              [this] { return protections_.may_poll(now()) ? Heed::listening : Heed::gone; });
}

}  // namespace crevisim::bridge
